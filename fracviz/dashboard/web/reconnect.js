// After a lost connection the picture plays on. When the server answers again, the page reloads from its link.

const RETRY_MILLISECONDS = 1500;

async function reconnect(address, desk) {
  document.body.classList.add("disconnected");
  desk.showWork(null);
  showMessage("The connection to the server is lost. The page will return to this state as soon as it is back.");
  for (;;) {
    // Spread out, so that a whole class does not return in the same instant.
    await new Promise((resolve) => setTimeout(resolve, RETRY_MILLISECONDS * (0.5 + Math.random())));
    const probe = { method: "HEAD", cache: "no-store", signal: AbortSignal.timeout(5000) };
    if (await fetch("static/js/bokeh.min.js", probe).then(({ ok }) => ok, () => false)) break;
  }
  address.follow();
  location.reload();
}

// Tells the visitor if the browser will not keep the login's cookie, as in a frame on another site.

/** Try a cookie with the same rules as that of the login. */
function keepsCookies() {
  try {
    document.cookie = "fracviz-trial=1; SameSite=Lax";
    const kept = document.cookie.includes("fracviz-trial=1");
    document.cookie = "fracviz-trial=; SameSite=Lax; Max-Age=0";
    return kept;
  } catch {
    return false; // A sandboxed frame may not touch cookies at all.
  }
}

if (!keepsCookies()) {
  const notice = /** @type {HTMLElement} */ (document.querySelector("#no-cookie"));
  notice.querySelector("code")?.append(notice.querySelector("a")?.href ?? "");
  for (const part of notice.querySelectorAll(top === self ? "#in-frame, #copy" : "#blocked")) part.remove();
  Object.assign(notice, { hidden: false, role: "alert" });
}

// Browsers refuse `autofocus` in a foreign frame, and a frame should not take the focus from its page.
if (top === self) /** @type {HTMLElement} */ (document.querySelector("#passphrase")).focus();

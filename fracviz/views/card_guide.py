"""The headings under which the cards are offered, with a line of explanation for each card."""

CARD_GUIDE = {
    "The optimal solution": {
        "state": "The temperature that the optimal control produces.",
        "control": "The optimal heat source, with its active set.",
        "adjoint": "It is negative where more heat would reduce the misfit.",
        "target": "The temperature that we would like to have.",
        "misfit": "The state minus the target.",
        "uncontrolled": "The temperature if the control is switched off.",
        "added": "The temperature that the control adds.",
        "faint": "The state on a colour scale that is 40 times finer.",
    },
    "Curves and numbers": {
        "cut": "The control, state or adjoint along a straight line.",
        "point": "The fields at one point, plotted against time.",
        "results": "The cost, its two parts, and the size of the active set.",
        "equations": "The equations, the data, and the meaning of each symbol.",
    },
    "The cost and the optimiser": {
        "cost": "The two parts of the cost, plotted against time.",
        "active": "How much of the domain is at a bound, at each time.",
        "tradeoff": "How much closer the state gets as more control is used.",
        "optimisers": "How fast Newton's method and BFGS converge.",
    },
    "Errors and convergence": {
        "convergence": "The errors of control and state against the mesh size.",
        "slopes": "The measured rate for many s, beside min{1, s + ½}.",
        "split": "The control's error, split into its four sources.",
        "norms": "The errors of control, state and adjoint, and the energy norm.",
        "space": "The errors if only the mesh is refined.",
        "time": "The errors if only the time step is refined.",
        "layer": "How steeply the solution rises from the boundary.",
        "grading": "Whether small cells at the boundary are worth their cost.",
        "graded-state": "How such cells change the state's error in L².",
        "state-error": "A map of the computed state minus the exact one.",
        "control-error": "A map of the computed control minus the exact one.",
        "adjoint-error": "A map of the computed adjoint minus the exact one.",
    },
    "Eigenfunctions of the fractional Laplacian": {
        f"mode-{number}": f"The shape that belongs to the {rank} eigenvalue."
        for number, rank in enumerate(("lowest", "second", "third", "fourth"), 1)
    },
    "The game": {
        "attempt": "The control that you paint or type.",
        "attempt-state": "The temperature that your control produces.",
        "attempt-adjoint": "The adjoint that belongs to your control.",
        "hint": "It is negative where more heat would lower your cost.",
        "score": "Your cost, beside the cost of the optimal control.",
    },
    "Particles": {
        "particles": "Random particles that move as the heat does.",
        "density": "The density of the particles, computed by finite elements.",
        "survival": "The share of the particles that have not yet left.",
    },
}

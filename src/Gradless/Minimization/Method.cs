namespace Gradless;

/// <summary>A way to minimise.</summary>
public enum Method
{
    /// <summary>
    /// Frames that follow the function's curvature. It needs the fewest evaluations, whatever the units,
    /// and copes with bounds and noise.
    /// </summary>
    Adaptive,

    /// <summary>
    /// Coope and Tappenden's preconditioned conjugate gradients, with their constants.
    /// It expects variables of about unit size, and takes no bounds.
    /// </summary>
    FrameConjugateGradient,
}

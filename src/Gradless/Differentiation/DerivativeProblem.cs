namespace Gradless;

/// <summary>What a method of differentiation is asked for. It names no gateway, so the method can be a stage of any run.</summary>
/// <param name="Point">Where to differentiate.</param>
/// <param name="Box">The bounds.</param>
/// <param name="Outputs">How many values one evaluation gives.</param>
/// <param name="Options">The basis, the model, the ratio, the noise and whether to find the first output's whole Hessian.</param>
internal sealed record DerivativeProblem(double[] Point, Box Box, int Outputs, DerivativeOptions Options)
{
    /// <summary>The outputs at the point, if they are known. That saves one evaluation.</summary>
    public double[]? Values { get; init; }

    /// <summary>Whether the steps must suit second derivatives too.</summary>
    public bool SecondOrder { get; init; } = true;

    /// <summary>Set if the function sees its variables rounded. The point must then lie on it.</summary>
    public Grid? Grid { get; init; }

    /// <summary>The distance over which each variable changes the function's shape, if that is known better than by its value.</summary>
    public double[]? Sizes { get; init; }

    /// <summary>The standard deviation of each output's noise, in place of the one in <see cref="Options"/>.</summary>
    public double[]? NoiseLevels { get; init; }
}

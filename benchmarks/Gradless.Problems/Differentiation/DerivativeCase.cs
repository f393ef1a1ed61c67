namespace Gradless.Problems;

/// <summary>A function and a point at which its exact derivatives are known.</summary>
/// <param name="Name">What the function is.</param>
/// <param name="Values">How its values are spoilt, or "exact".</param>
/// <param name="Function">The function, spoilt values and all.</param>
/// <param name="At">The point.</param>
/// <param name="Gradient">The exact gradient.</param>
/// <param name="Diagonal">The exact diagonal of the Hessian.</param>
public sealed record DerivativeCase(
    string Name, string Values, Func<double[], double> Function, double[] At, double[] Gradient, double[] Diagonal)
{
    public const string Exact = "exact";

    /// <summary>The exact Hessian, where it is known.</summary>
    public double[][] Hessian { get; init; } = [];
}

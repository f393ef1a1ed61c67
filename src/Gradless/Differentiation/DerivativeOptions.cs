namespace Gradless;

/// <summary>How <see cref="Derivatives"/> works. With no options it chooses its own steps and estimates its own errors.</summary>
public sealed record DerivativeOptions : RunOptions
{
    private const int MostHessianVariables = 10_000;

    /// <summary>The directions of the steps. The default, <see cref="Basis.Coordinate"/>, is the most accurate.</summary>
    public Basis Basis { get; init; }

    /// <summary>The model to fit. <see cref="Model.Linear"/> takes about half the evaluations and gives no Hessian diagonal.</summary>
    public Model Model { get; init; }

    /// <summary>
    /// A step h of either sign, for all variables. The result is then exactly the formula of <see cref="Frame"/>,
    /// and its errors are NaN unless <see cref="LipschitzConstant"/> is given. By default each variable gets steps of its own.
    /// </summary>
    public double? Step { get; init; }

    /// <summary>
    /// η: the second point of a direction is at η times the step. It is neither 0 nor 1, and −1 by default.
    /// With automatic steps only its sign counts: a positive ratio keeps the steps of the coordinate basis above the point.
    /// </summary>
    public double Ratio { get; init; } = -1;

    /// <summary>
    /// The function's value at the point, to the last digit that it returns. That saves one evaluation. Not for a Jacobian.
    /// </summary>
    public double? KnownValue { get; init; }

    /// <summary>
    /// With <see cref="Step"/>: a Lipschitz constant of the Hessian for the quadratic model, or of the gradient for the linear one.
    /// The errors are then bounds that follow from it and from the noise.
    /// </summary>
    public double? LipschitzConstant { get; init; }

    /// <summary>
    /// Whether to estimate the whole Hessian. Each pair of variables costs about 6 more evaluations, or 2 with <see cref="Step"/>. Not
    /// for a Jacobian.
    /// </summary>
    public bool FullHessian { get; init; }

    internal override Goal Goal => Goal.Differentiate;

    internal override RunPlan Outline(double[] start, bool isConstrained) => base.Outline(start, isConstrained) with { Box = Check(start) };

    /// <summary>Checks every option that does not depend on a frame, and returns the bounds.</summary>
    internal Box Check(double[] point)
    {
        Require.Defined(Basis, nameof(Basis));
        Require.Defined(Model, nameof(Model));
        Require.That(Step is not { } step || (double.IsFinite(step) && step != 0), nameof(Step), Step, "it must be finite and not 0");
        Require.That(double.IsFinite(Ratio) && Ratio is not (0 or 1), nameof(Ratio), Ratio, "it must be finite, and neither 0 nor 1");
        Require.That(double.IsFinite(KnownValue ?? 0), nameof(KnownValue), KnownValue, "it must be finite");
        Require.FiniteAndNotNegative(LipschitzConstant, nameof(LipschitzConstant));
        Require.That(
            LipschitzConstant is null || Step is not null,
            nameof(LipschitzConstant),
            LipschitzConstant,
            "it bounds the error of a given Step, and there is none");
        Require.That(!FullHessian || Model == Model.Quadratic, nameof(Model), Model, "the whole Hessian needs the quadratic model");
        bool fits = !FullHessian || point.Length <= MostHessianVariables;
        Require.That(fits, nameof(FullHessian), FullHessian, "the whole Hessian is limited to 10,000 variables");
        return CheckShared(point, nameof(point));
    }
}

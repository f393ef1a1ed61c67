namespace Gradless;

/// <summary>
/// How to minimise. The defaults suit most functions, whatever their units.
/// Unless <see cref="RunOptions.MaxEvaluations"/> is set, a run in n variables may take 1000(n + 1) evaluations.
/// </summary>
public sealed record MinimizeOptions : OptimizationOptions
{
    /// <summary>The method; <see cref="Method.Adaptive"/> by default.</summary>
    public Method Method { get; init; }

    /// <summary>The frame's directions for <see cref="Method.FrameConjugateGradient"/>. The adaptive method finds its own.</summary>
    public Basis Basis { get; init; }

    /// <summary>Seeks the highest value. Results and <see cref="OptimizationOptions.Target"/> keep the function's own sign.</summary>
    public bool Maximize { get; init; }

    /// <summary>
    /// Makes the objective the worst of the function's first outputs: the largest of this many, or when maximising the smallest.
    /// It is 1 by default.
    /// </summary>
    public int WorstOf { get; init; } = 1;

    internal override Goal Goal => Maximize ? Goal.Maximize : Goal.Minimize;

    /// <summary>The roles of a function that gives its objective, and then one value for each limit.</summary>
    internal OutputRoles RolesWith(IReadOnlyList<Limit> limits)
    {
        Require.NoNulls(limits, nameof(limits));
        Require.AtLeastOne(WorstOf, nameof(WorstOf));
        return new OutputRoles(WorstOf == 1 ? Aggregate.Single : Aggregate.Largest, WorstOf, [.. limits]);
    }

    internal override RunPlan Check(IReadOnlyList<double> start, OutputRoles roles)
    {
        RunPlan plan = base.Check(start, roles);
        Require.Defined(Method, nameof(Method));
        Require.Defined(Basis, nameof(Basis));
        CheckThatMethodTakesOptions(plan);
        if (!roles.IsScalar || plan.VariableConstraints is not null)
        {
            SupportedSizes.CheckModels(plan);
        }

        return plan with { Caches = Method == Method.Adaptive };
    }

    /// <summary>An option that the method would ignore is refused, so that nobody relies on it.</summary>
    private void CheckThatMethodTakesOptions(RunPlan plan)
    {
        if (Method == Method.Adaptive)
        {
            Require.That(Basis == Basis.Coordinate, nameof(Basis), Basis, "the adaptive method takes no basis");
            return;
        }

        bool plain = plan is { Roles.IsScalar: true, VariableConstraints: null };
        Require.That(plain, nameof(Method), Method, "only the adaptive method takes constraints, or several outputs");
        Require.That(!plan.HasDiscreteVariables, nameof(Method), Method, "only Method.Adaptive takes discrete variables");
        Require.That(!plan.Box.HasBounds, nameof(Method), Method, "only the adaptive method takes bounds");
        bool hasSizes = TypicalSizes is not null || Variables?.Any(variable => variable.TypicalSize is not null) == true;
        Require.That(!hasSizes, nameof(Method), Method, "only the adaptive method takes typical sizes");
        Require.That(Noise is null, nameof(Method), Method, "only the adaptive method takes a noise level");
        Require.That((ValueTolerance ?? PointTolerance) is null, nameof(Method), Method, "only the adaptive method takes tolerances");
    }
}

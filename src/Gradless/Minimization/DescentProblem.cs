namespace Gradless;

/// <summary>What a method is asked to solve, in the free variables only. It always minimises.</summary>
/// <param name="Start">The first point, whose values are all finite.</param>
/// <param name="Lower">The lower bounds, infinite where there is none.</param>
/// <param name="Upper">The upper bounds, each above its lower one.</param>
/// <param name="Sizes">The first guess at how far each variable may have to move.</param>
/// <param name="Roles">What each value is for.</param>
internal sealed record DescentProblem(Sample Start, double[] Lower, double[] Upper, double[] Sizes, OutputRoles Roles)
{
    public int Dimension => Sizes.Length;

    /// <summary>Where the run began, if another descent has led from there to <see cref="Start"/>.</summary>
    public double[]? Origin { get; init; }

    /// <summary>How many evaluations cost no more time than one.</summary>
    public int BatchSize { get; init; } = 1;

    /// <summary>The standard deviation of the noise in each of the objective's terms, if the user stated it.</summary>
    public double? Noise { get; init; }

    public double? ValueTolerance { get; init; }

    public double? PointTolerance { get; init; }

    /// <summary>Each variable's index among the user's, for messages; null if none is fixed.</summary>
    public int[]? UserIndices { get; init; }

    /// <summary>
    /// Set if the function sees its variables rounded. A method rounds its points itself, so that it models what was seen.
    /// </summary>
    public Grid? Grid { get; init; }

    public VariableConstraints? VariableConstraints { get; init; }

    /// <summary>Set if the objective's terms and the variables fall into groups.</summary>
    public Grouping? Grouping { get => field?.OfRow.Length == Roles.Terms && field.OfVariable.Length == Dimension ? field : null; init; }

    /// <summary>For a long calculation to call often. It ends the run, by throwing, if that is cancelled or out of time.</summary>
    public Action? Checkpoint { get; init; }

    /// <summary>Evaluations that were paid for before this descent, which its models may use. None of them failed.</summary>
    public IReadOnlyList<Sample> Known { get; init; } = [];

    /// <summary>A verdict that is about some of the variables.</summary>
    public Verdict About(Verdict verdict, params IEnumerable<int> variables) =>
        verdict with { Variables = [.. variables.Select(j => UserIndices?[j] ?? j)] };

    /// <summary>
    /// This problem without the variables that <paramref name="free"/> fixes. Its Expand undoes that for steps and results.
    /// </summary>
    public DescentProblem Reduce(FreeVariables free) => free.AreAll ? this : this with
    {
        Start = Start with { Point = free.Reduce(Start.Point) },
        Origin = Origin is null ? null : free.Reduce(Origin),
        Lower = free.Reduce(Lower),
        Upper = free.Reduce(Upper),
        Sizes = free.Reduce(Sizes),
        UserIndices = UserIndices is null ? free.Indices : free.Reduce(UserIndices),
        Grouping = Grouping is null ? null : Grouping with { OfVariable = free.Reduce(Grouping.OfVariable) },
        Grid = Grid is null ? null : free.Reduce(Grid),
        VariableConstraints = VariableConstraints is { } whole
            ? whole with { Function = (x, values) => whole.Function(free.Expand(x), values) }
            : null,
        Known = [.. Known.Where(known => free.Spans(known.Point)).Select(known => known with { Point = free.Reduce(known.Point) })],
    };
}

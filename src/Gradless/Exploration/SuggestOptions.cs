namespace Gradless;

/// <summary>Where suggestions may lie, and what they should achieve.</summary>
public sealed record SuggestOptions
{
    /// <summary>A lower bound for each variable. A range of one sign that spans two decades or more is searched by its logarithm.</summary>
    public IReadOnlyList<double>? Lower { get; init; }

    /// <summary>An upper bound for each variable.</summary>
    public IReadOnlyList<double>? Upper { get; init; }

    /// <summary>The values that each variable may take. Where that is null, it gets about three significant digits of its range.</summary>
    public IReadOnlyList<AllowedValues?>? Values { get; init; }

    /// <summary>Seeks the highest value.</summary>
    public bool Maximize { get; init; }

    /// <summary>The range of each value after the objective. A suggestion is likely to meet them, but only trying it can tell.</summary>
    public IReadOnlyList<Limit>? Limits { get; init; }

    /// <summary>Inequalities on the variables alone, which every suggestion meets.</summary>
    public IReadOnlyList<VariableConstraint>? VariableConstraints { get; init; }

    /// <summary>Points whose results are still to come. Suggestions keep away from them.</summary>
    public IReadOnlyList<IReadOnlyList<double>>? Pending { get; init; }
}

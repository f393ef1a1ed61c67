namespace Gradless;

/// <summary>
/// The promise that a residual depends only on the shared variables and on those of its own group.
/// Groups are counted from 0, and <see cref="Shared"/> marks a variable of all groups or a residual of none.
/// </summary>
/// <param name="OfRow">Each residual's group.</param>
/// <param name="OfVariable">Each variable's group.</param>
internal sealed record Grouping(int[] OfRow, int[] OfVariable)
{
    public const int Shared = -1;

    /// <summary>The group of each of the function's raw outputs, if quantities may be derived from them.</summary>
    public int[]? OfOutput { get; init; }

    /// <summary>The evaluations that it takes to move every variable once: the shared ones, and those of the largest group.</summary>
    public int Colours => OfVariable.Count(group => group == Shared)
        + OfVariable.Where(group => group != Shared).GroupBy(group => group).Select(own => own.Count()).Append(0).Max();

    /// <summary>This grouping with further rows, each of which depends on one variable alone.</summary>
    public Grouping WithRowsOn(IEnumerable<int> variables) => this with { OfRow = [.. OfRow, .. variables.Select(j => OfVariable[j])] };
}

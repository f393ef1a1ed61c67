namespace Gradless;

/// <summary>
/// Ranks evaluations on terms that stay the same for the whole search, whereas each descent measures its own scales and
/// its own threshold. So violations are in units of their size at the first point that worked, and Huber's loss is the absolute one.
/// </summary>
internal sealed class Ranking(DescentProblem problem)
{
    private readonly UnitBox box = new(problem.Lower, problem.Upper);
    private readonly OutputRoles roles = new(problem.Roles.Aggregate, problem.Roles.Terms, problem.Roles.Limits);
    private bool hasScales;

    /// <param name="sample">The evaluation.</param>
    /// <param name="own">The roles of the descent that made it, whose tolerances say whether it is feasible.</param>
    public RankedPoint Of(Sample sample, OutputRoles? own = null)
    {
        if (!hasScales && roles.RankOf(sample.Values).Exists)
        {
            hasScales = true;
            for (int j = 0; j < roles.Limits.Length; j++)
            {
                double value = sample.Values[roles.Terms + j], size = Math.Abs(value) + Math.Abs(roles.Limits[j].Excess(value));
                roles.Scales[j] = size is > 0 and <= double.MaxValue ? size : 1;
            }
        }

        double violation = own?.Violation(sample.Values) == 0 ? 0 : roles.Violation(sample.Values);
        violation += problem.VariableConstraints?.AreMetAt(sample.Point) == false ? 1 : 0;
        return new(box.ToUnit(sample.Point), new Rank(violation, roles.Objective(sample.Values)));
    }
}

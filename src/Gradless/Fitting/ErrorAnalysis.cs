namespace Gradless;

/// <summary>The stage after a descent that finds the errors of its answer. Variables on a bound are held there.</summary>
/// <param name="end">Where the descent ended.</param>
/// <param name="found">Receives what is found, as soon as it is.</param>
internal abstract class ErrorAnalysis(DescentEnd end, Uncertainty found)
{
    /// <summary>A step that is shorter than this many standard errors changes no conclusion.</summary>
    public const double NegligibleStep = 0.5;

    protected DescentEnd End => end;

    protected DescentProblem Problem => end.Problem;

    protected Uncertainty Found => found;

    /// <summary>Each variable's size, as the descent came to see it.</summary>
    protected double[] Sizes => end.Descent.LearntSizes ?? Problem.Sizes;

    /// <summary>The variables that rest on no bound.</summary>
    protected int[] Moving => [.. Enumerable.Range(0, Problem.Dimension).Where(i => !Problem.IsOnBound(end.Sample.Point, i))];

    /// <summary>The limits that bind, counted as <see cref="Descent.Multipliers"/> counts them. One with no multiplier yet may.</summary>
    protected int[] ActiveLimits
    {
        get
        {
            Limit[] limits = [.. Problem.Roles.Limits, .. Problem.VariableConstraints?.Limits ?? []];
            return [.. Enumerable.Range(0, limits.Length).Where(k => limits[k].IsEquality || end.Descent.Multipliers?[k] != 0)];
        }
    }

    public abstract IEnumerable<PointSet> Steps();

    protected int ParameterOf(int variable) => Problem.UserIndices?[variable] ?? variable;

    /// <summary>Records the errors, and the intervals of so many standard errors to each side, cut off at the bounds.</summary>
    protected void Record(Covariance covariance, int[] variables, double variance, double quantile)
    {
        found.Take(covariance, Array.ConvertAll(variables, ParameterOf), variance);
        foreach (int i in variables)
        {
            double value = end.Sample.Point[i], reach = quantile * found.StandardErrors[ParameterOf(i)];
            found.Intervals[ParameterOf(i)] = new(Math.Max(value - reach, Problem.Lower[i]), Math.Min(value + reach, Problem.Upper[i]));
        }
    }
}

namespace Gradless;

/// <summary>What an analysis of errors needs to know of its run, besides where the descent ended.</summary>
/// <param name="Found">Receives what is found, as soon as it is.</param>
/// <param name="Whole">Puts the fixed variables back into a point.</param>
/// <param name="Log">The function's outputs, if it has any that quantities may be derived from.</param>
internal sealed record AnalysisContext(Uncertainty Found, FreeVariables Whole, OutputLog? Log)
{
    /// <summary>The outputs at a point in the free variables, which was evaluated lately; null if they are not known.</summary>
    public double[]? OutputsAt(ReadOnlySpan<double> point) => Log is null ? [] : Log.At(Whole.Expand(point));
}

/// <summary>The stage after a descent that finds the errors of its answer.</summary>
/// <param name="end">Where the descent ended.</param>
/// <param name="context">The run.</param>
internal abstract class ErrorAnalysis(DescentEnd end, AnalysisContext context)
{
    /// <summary>A step that is shorter than this many standard errors changes no conclusion.</summary>
    public const double NegligibleStep = 0.5;

    /// <summary>Whether the point is the answer, and only its errors may be missing.</summary>
    public virtual bool HasAnswer => true;

    protected DescentEnd End => end;

    protected AnalysisContext Context => context;

    protected DescentProblem Problem => end.Problem;

    protected Uncertainty Found => context.Found;

    /// <summary>The latest descent to the answer.</summary>
    protected Descent Descent { get; set; } = end.Descent;

    /// <summary>Each variable's size, as the descent came to see it.</summary>
    protected double[] Sizes => Descent.LearntSizes ?? Problem.Sizes;

    /// <summary>The variables that rest on no bound.</summary>
    protected int[] Moving => [.. Enumerable.Range(0, Problem.Dimension).Where(i => !IsOnBound(i))];

    protected Limit[] Limits => [.. Problem.Roles.Limits, .. Problem.VariableConstraints?.Limits ?? []];

    /// <summary>The limits that bind, counted as <see cref="Descent.Multipliers"/> counts them. One with no multiplier yet may.</summary>
    protected int[] ActiveLimits =>
        [.. Limits.Select((limit, k) => limit.IsEquality || Descent.Multipliers?[k] != 0 ? k : -1).Where(k => k >= 0)];

    public abstract IEnumerable<PointSet> Steps();

    protected int ParameterOf(int variable) => Problem.UserIndices?[variable] ?? variable;

    protected bool IsOnBound(int variable) => Problem.IsOnBound(end.Sample.Point, variable);

    /// <summary>The bounds that some variables rest on, with normals in those variables.</summary>
    protected IEnumerable<Edge> BoundsOf(int[] variables) =>
        from i in variables
        where IsOnBound(i)
        let outwards = Problem.Upper[i] - end.Sample.Point[i] < end.Sample.Point[i] - Problem.Lower[i] ? 1.0 : -1
        select new Edge([.. variables.Select(other => other == i ? outwards : 0)]);

    /// <summary>Records the errors, and the intervals that follow from them, cut off at the bounds.</summary>
    protected void Record(ICovariance covariance, int[] variables, ErrorScale scale)
    {
        int[] parameters = Array.ConvertAll(variables, ParameterOf);
        foreach (int row in Found.Take(covariance, parameters, scale.Variance, row => IsOnBound(variables[row])))
        {
            int i = variables[row];
            double value = end.Sample.Point[i];
            double[] shares = scale.Triangles.Length == 0 ? [] : scale.Shares(covariance.Along(row));
            double reach = scale.Quantile(shares) * (covariance.Deviation(row) * Math.Sqrt(scale.Variance));
            Found.Intervals[ParameterOf(i)] = new(Math.Max(value - reach, Problem.Lower[i]), Math.Min(value + reach, Problem.Upper[i]));
        }
    }

    /// <summary>What gives the errors of other quantities. Outputs that are not known at the centre are interpolated.</summary>
    protected Propagation PropagationOf(Covariance covariance, ErrorScale scale, double[] centre, double[]? outputs, AxisPair[] pairs)
    {
        double[] whole = context.Whole.Expand(centre);
        if (outputs is null && pairs is [{ First: (var a, { } atA), Second: (var b, { } atB) } pair, ..])
        {
            outputs = [.. atA.Zip(atB, (from, to) => from + ((to - from) * (whole[pair.Parameter] - a) / (b - a)))];
        }

        Found.Outputs = context.OutputsAt(end.Sample.Point) ?? outputs;
        return new(covariance, scale, whole, outputs ?? context.Log!.Unknown, () => pairs);
    }
}

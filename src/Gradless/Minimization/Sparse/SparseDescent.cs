namespace Gradless;

/// <summary>
/// The method for large, sparse fits. It runs <see cref="LevenbergMarquardt"/>, and hands a fit that is small enough to the general
/// method if it has no structure, or if that loop ends without a minimum.
/// </summary>
/// <param name="problem">A fit that <see cref="Suits"/> accepts.</param>
/// <param name="general">Makes the general method; null if the fit is never to be handed over.</param>
internal sealed class SparseDescent(DescentProblem problem, Func<DescentProblem, Descent>? general) : Descent
{
    /// <summary>The general method's own time grows as n⁴ or so: half a minute for 100 variables, and minutes beyond this.</summary>
    public const int MostForGeneral = 120;

    /// <summary>Below this many variables, the general method needs about as few evaluations as frames of groups do.</summary>
    private const int FewestWithGroups = 12;

    /// <summary>Finding a structure costs three whole frames in all. Below this many variables, the general method is also quick.</summary>
    private const int FewestWithoutGroups = 48;

    /// <summary>The columns that are sampled to see whether there is a structure to find.</summary>
    private const int SampledColumns = 5;

    /// <summary>
    /// A fit that converges at all needs a few dozen iterations. The smaller number holds if the general method can take over.
    /// </summary>
    private const int Patience = 60, MostIterations = 400;

    private LevenbergMarquardt? loop;
    private Descent? successor;

    /// <summary>The loop, if it has confirmed the minimum. Its Jacobian then gives the errors.</summary>
    public LevenbergMarquardt? Solved => successor is null && Verdict?.ClaimsMinimum == true ? loop : null;

    public override double Noise => successor?.Noise ?? (Verdict?.Cause == Cause.Noise ? Verdict.Amount : double.NaN);

    public override Sample? Estimate => successor?.Estimate ?? Solved?.Centre;

    public override double[]? Multipliers => successor?.Multipliers ?? [];

    public override double[]? LearntSizes => successor?.LearntSizes ?? loop?.Sizes;

    public override double[]? NoiseLevels => successor?.NoiseLevels ?? (Verdict?.Cause == Cause.Noise ? Solved?.Sampler.Noise : null);

    private bool CanHandOver => general is not null && problem.Dimension <= MostForGeneral;

    /// <summary>Whether the method can solve a problem at all.</summary>
    public static bool Handles(OutputRoles roles) => roles is { Aggregate: Aggregate.Squares or Aggregate.Huber, Limits: [] };

    /// <summary>Whether a problem's size and structure call for this method.</summary>
    public static bool Suits(DescentProblem problem) =>
        Handles(problem.Roles) && problem.VariableConstraints is null
        && (problem.Grouping is { } grouping
            ? problem.Dimension > MostForGeneral || problem.Dimension >= Math.Max(FewestWithGroups, 2 * grouping.Colours)
            : problem.Dimension >= FewestWithoutGroups && problem.Roles.Terms >= problem.Dimension);

    public override IEnumerable<PointSet> Steps()
    {
        loop = new(problem);
        bool isSparse = true;
        if (CanHandOver && problem.Grouping is null)
        {
            // Spread evenly, and shifted so that parameters which come in twos or threes are not all of one kind.
            int[] sampled = [.. Enumerable.Range(0, SampledColumns).Select(k => (k * (problem.Dimension / 6 / SampledColumns * 6)) + k)];
            foreach (PointSet points in loop.Sampler.FirstSide(problem.Start, loop.Sampler.Jacobian.ExactColouring(), sampled))
            {
                yield return points;
            }

            double[][] columns = [.. sampled.Select(j => loop.Sampler.Jacobian.Columns[j]).Where(column => Vectors.MaxAbs(column) > 0)];
            isSparse = 2 * columns.Count(Colouring.IsConcentrated) > columns.Length;
        }

        foreach (PointSet points in isSparse ? loop.Stages(CanHandOver ? Patience : MostIterations).SelectMany(stage => stage) : [])
        {
            Iterations = loop.Iterations;
            yield return points;
        }

        if (loop.Verdict?.ClaimsMinimum != true && CanHandOver)
        {
            problem.Roles.HuberThreshold = double.NaN;
            successor = general!(problem with { Start = loop.Centre, Known = isSparse ? [] : problem.Known });
            foreach (PointSet points in successor.Steps())
            {
                Iterations = loop.Iterations + successor.Iterations;
                yield return points;
            }
        }

        (Iterations, Verdict) = (loop.Iterations + (successor?.Iterations ?? 0), successor?.Verdict ?? loop.Verdict);
    }

    public override void WriteDerivatives(Span<double> gradient, Span<double> diagonal)
    {
        successor?.WriteDerivatives(gradient, diagonal);
        if (successor is null && loop is { Model: { } model, Linearised: { } at })
        {
            double[] since = [.. loop.Centre.Point.Zip(at.Point, (to, from) => to - from)];
            Vectors.Combine(gradient, model.Gradient, 1, model.Hessian.Times(since));
            for (int j = 0; j < diagonal.Length; j++)
            {
                diagonal[j] = model.Hessian[j][0];
            }
        }
    }

    public override DerivativeWriter? DeferDerivatives() => successor?.DeferDerivatives();
}

namespace Gradless;

/// <summary>
/// With one value to minimise and no limit binding, the problem is that of <see cref="QuasiNewtonDescent"/>, which is the better
/// at stiff valleys and at telling a minimum from one. It runs from the centre until it ends, or until a limit stands in its way.
/// </summary>
internal sealed class UnconstrainedPhase(DescentState state)
{
    /// <summary>The evaluations for each variable, with no limit binding, after which the trust region gives way.</summary>
    private const double Patience = 20;

    /// <summary>A limit is near if the variables reach it by changing by this share of their sizes.</summary>
    private const double Nearness = 1e-3;

    private int boundAt;
    private Sample? blockedAt;

    /// <summary>How the other method ended, or null if a limit stopped it.</summary>
    public Verdict? Verdict { get; private set; }

    /// <summary>The noise that it found, if it gave the verdict.</summary>
    public double? Noise { get; private set; }

    /// <summary>
    /// Whether it may run from the centre: that is inside every limit, and better than where it was last stopped.
    /// Under quiet noise the models have already averaged all that it could.
    /// </summary>
    public bool Applies => state.Problem.Roles.Aggregate == Aggregate.Single && IsInside()
        && !(state.Surrogate.Noise.Exists && state.Tests.IsQuiet)
        && (blockedAt is null || state.Centre.Values[0] < blockedAt.Values[0] - state.Tests.Significant);

    /// <summary>Whether it has applied for so long that it should take over. Call it once an iteration.</summary>
    public bool IsDue()
    {
        boundAt = Applies ? boundAt : state.Samples.Evaluations;
        return state.Samples.Evaluations - boundAt > Patience * (state.Problem.Dimension + 1);
    }

    public IEnumerable<PointSet> Steps()
    {
        (DescentProblem problem, SampleSet samples) = (state.Problem, state.Samples);
        var descent = new QuasiNewtonDescent(problem with
        {
            Start = new Sample(state.Centre.Point, [state.Centre.Values[0]]),
            Sizes = [.. state.Domain.Sizes],
            Roles = new OutputRoles(Aggregate.Single, 1, []),
            VariableConstraints = null,
            Known = [],
        });
        bool isBlocked = false;
        foreach (PointSet wanted in descent.Steps().TakeWhile(_ => !isBlocked))
        {
            double[][] points = [.. Enumerable.Range(0, wanted.Count).Select(index => PointOf(wanted, index))];
            if (isBlocked = !points.All(point => problem.VariableConstraints?.AreMetAt(point) ?? true))
            {
                break;
            }

            foreach (PointSet set in samples.Evaluate(points))
            {
                yield return set;
            }

            wanted.ReserveValues(1);
            for (int index = 0; index < points.Length; index++)
            {
                wanted.Values[index] = samples.Answers[index]?.Values[0] ?? double.NaN;
            }

            if (samples.Answers.MinBy(answer => answer?.Values[0]) is { } lowest && lowest.Values[0] < state.Centre.Values[0])
            {
                isBlocked = !state.Merit.IsFeasible(lowest.Values);
                state.MoveTo(isBlocked ? state.Centre : lowest);
            }

            samples.Nearest(state.Surrogate.Window, state.Surrogate.Metric.Matrix);
        }

        if (!isBlocked && descent.Estimate is { } estimate)
        {
            // The lowest value was a lucky draw, and the limits are not yet known at the estimate.
            foreach (PointSet set in samples.Evaluate([estimate.Point]))
            {
                yield return set;
            }

            state.MoveTo(samples.Answers[0] is { } answer && state.Merit.IsFeasible(answer.Values) ? answer : state.Centre);
        }

        Noise = isBlocked ? null : descent.Noise;
        (Verdict, blockedAt, boundAt) = (isBlocked ? null : descent.Verdict, state.Centre, samples.Evaluations);
    }

    private bool IsInside()
    {
        Merit merit = state.Merit;
        for (int j = 0; j < merit.Limits.Length; j++)
        {
            double value = state.Centre.Values[merit.Terms + j];
            double slack = Math.Min(merit.Limits[j].Upper - value, value - merit.Limits[j].Lower);
            if (!(slack > (Nearness * merit.Scales[j]) + (Significance.AboveNoise * merit.Margins[j])))
            {
                return false;
            }
        }

        return true;
    }

    private double[] PointOf(PointSet points, int index)
    {
        double[] point = new double[state.Problem.Dimension];
        points.Write(index, point);
        return point;
    }
}

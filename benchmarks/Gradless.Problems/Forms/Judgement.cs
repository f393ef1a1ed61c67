namespace Gradless.Problems;

/// <summary>A run of Gradless on a <see cref="Question"/>, judged by the known answer and by the evaluations that it made.</summary>
/// <param name="Result">What the run returned.</param>
/// <param name="Shortfall">The least tolerance at which the point that it returned is the known minimum.</param>
/// <param name="IsSolved">Whether it reached the minimum, or rightly said that there is none.</param>
/// <param name="IsFalseClaim">Whether its status says something untrue.</param>
/// <param name="BrokenPromise">What it broke of the promises that hold whatever the status, or null.</param>
public sealed record Judgement(MinimizeResult Result, double Shortfall, bool IsSolved, bool IsFalseClaim, string? BrokenPromise)
{
    /// <summary>A constraint that is said to bind may be this share of its scale from its limit.</summary>
    private const double BindingTolerance = 1e-3;

    /// <summary>An evaluation is certainly feasible if it misses no constraint by more than this share of its scale.</summary>
    private const double Rounding = 1e-14;

    /// <summary>Makes the run, with the default budget or else <paramref name="budget"/> times (n + 1).</summary>
    public static Judgement Of(Question question, int? budget = null, Watcher? watch = null)
    {
        VectorProblem problem = question.Problem;
        (double lowest, bool leftBounds) = (double.PositiveInfinity, false);
        MinimizeResult result = question.Solve(budget * (problem.Dimension + 1), (x, values) =>
        {
            watch?.Invoke(x, values);
            lowest = problem.Objective(values) is var value && value < lowest && IsFeasible(problem, values) ? value : lowest;
            for (int i = 0; i < x.Length; i++)
            {
                leftBounds |= x[i] < problem.Lower?[i] || x[i] > problem.Upper?[i];
            }
        });
        double[] point = [.. result.Point], values = problem.Values(point);
        double shortfall = problem.Shortfall(point, values);
        bool isSolved = question.Answer switch
        {
            Answer.Infeasible => result.Status == MinimizeStatus.Infeasible,
            Answer.Unbounded => result.Status == MinimizeStatus.Unbounded,
            _ => shortfall <= question.Tolerance,
        };
        bool isFalse = result.Status switch
        {
            MinimizeStatus.Converged or MinimizeStatus.NoiseLimited =>
                question.Answer != Answer.Minimum || !(isSolved || IsAnotherMinimum(question, point, values)),
            MinimizeStatus.Infeasible => question.Answer != Answer.Infeasible && !IsCutOff(question, point),
            MinimizeStatus.Unbounded => question.Answer != Answer.Unbounded,
            _ => false,
        };
        string? broken = result.Status == MinimizeStatus.Faulted ? $"it threw {result.Exception}"
            : leftBounds ? "it evaluated a point outside the bounds"
            : question.Answer == Answer.Minimum ? WorseThanSeen(problem, result, values, lowest) ?? FalselyBinding(problem, result)
            : null;
        return new(result, shortfall, isSolved, isFalse, broken);
    }

    private static bool IsFeasible(VectorProblem problem, ReadOnlySpan<double> values)
    {
        for (int j = 0; j < problem.Limits.Length; j++)
        {
            (Limit limit, double value) = (problem.Limits[j], values[problem.Terms + j]);
            double allowed = limit.Lower == limit.Upper ? Rounding * problem.Scales[j] : 0;
            if (!(value >= limit.Lower - allowed && value <= limit.Upper + allowed))
            {
                return false;
            }
        }

        return true;
    }

    private static bool IsAnotherMinimum(Question question, double[] point, double[] values) =>
        question.Shape != Shape.Convex
        && question.Problem.Violation(values) <= question.Tolerance
        && (question.IsAtAddedEdge(point)
            || (question.Shape == Shape.SeveralMinima && Optimality.Fault(question.Original, question.ToOriginal(point)) is null));

    /// <summary>Beyond its first bounds, a problem that is not convex may have a true local minimum of the violation.</summary>
    private static bool IsCutOff(Question question, double[] point) =>
        question is { Shape: not Shape.Convex, Original: { Limits.Length: > 0 } original }
        && question.ToOriginal(point).Where((x, i) => Math.Abs(x - original.Clamp(i, x)) > BindingTolerance * original.Sizes[i]).Any();

    private static string? WorseThanSeen(VectorProblem problem, MinimizeResult result, double[] values, double lowest)
    {
        double returned = problem.Objective(values);
        return !double.IsFinite(lowest) ? null
            : !result.Feasible ? $"it returned an infeasible point, though a feasible evaluation had {lowest:G9}"
            : returned - lowest > KnownMinimum.Tolerance * Math.Max(problem.ValueScale, Math.Abs(lowest - problem.Best))
                ? $"it returned {returned:G9}, though a feasible evaluation had {lowest:G9}"
            : null;
    }

    private static string? FalselyBinding(VectorProblem problem, MinimizeResult result) => (
        from constraint in result.Constraints
        let room = Math.Min(constraint.Limit.Upper - constraint.Value, constraint.Value - constraint.Limit.Lower)
        let index = Array.FindIndex(problem.Limits, limit => ReferenceEquals(limit, constraint.Limit))
        where constraint.Active && room > BindingTolerance * problem.Scales[index]
        select $"constraint {index} is said to bind, {room / problem.Scales[index]:G2} of its scale from its limit").FirstOrDefault();
}

using System.Collections.Immutable;
using System.Runtime.InteropServices;

namespace Gradless;

/// <summary>Puts what a run knows into the user's terms: all the variables, and the function's own sign.</summary>
internal static class Results
{
    /// <param name="gateway">The run's gateway.</param>
    /// <param name="returned">The whole point to return, with the method's values.</param>
    /// <param name="verdict">Why the run ended.</param>
    /// <param name="descent">The method, if it has begun and can be asked.</param>
    /// <param name="iterations">How many it has made.</param>
    /// <param name="free">The variables that the method sees.</param>
    /// <param name="minima">The minima of a global search, as whole points.</param>
    /// <param name="multipliers">The multipliers, if they are not the method's.</param>
    /// <param name="runnersUp">The next best choices of discrete values.</param>
    public static MinimizeResult Describe(
        Gateway gateway,
        Sample returned,
        Verdict verdict,
        Descent? descent,
        int iterations,
        FreeVariables? free,
        LocalMinimum[] minima,
        double[]? multipliers,
        IEnumerable<RunnerUp> runnersUp)
    {
        (RunPlan plan, Incumbent best) = (gateway.Plan, gateway.Best!);
        Rank rank = best.RankOf(returned.Point, returned.Values);
        verdict = rank.Exists ? AgreeingWith(verdict, feasible: rank.Violation == 0) : verdict;
        DerivativeWriter? deferred = gateway.IsFinished ? null : descent?.DeferDerivatives();
        return new MinimizeResult
        {
            Point = [.. returned.Point],
            Value = plan.ValueOf(rank.Objective),
            Verdict = verdict,
            Exception = gateway.Fault,
            Evaluations = gateway.Evaluations,
            FailedEvaluations = gateway.FailedEvaluations,
            Iterations = iterations,
            LastDerivatives = deferred is null
                ? new(DerivativesOf(descent is null ? null : descent.WriteDerivatives, free, plan))
                : new(() => DerivativesOf(deferred, free, plan)),
            Noise = descent?.Noise ?? double.NaN,
            Radius = descent?.Radius ?? double.NaN,
            QuasiMinimalFrames = descent?.QuasiMinimalFrames ?? 0,
            Feasible = rank is { Exists: true, Violation: 0 },
            Constraints = Binding.ConstraintsAt(returned, plan, best.Roles, multipliers ?? descent?.Multipliers, descent?.NoiseLevels),
            Variables = plan.Variables,
            Minima = [.. minima.Select(InUserTerms)],
            RunnersUp = [.. runnersUp],
            Values = returned.Values,
            RawOutputs = gateway.IsFinished && plan.Options.Raw is not null ? gateway.RawOutputsAt(returned.Point) : null,
            Roles = best.Roles,
        };

        Minimum InUserTerms(LocalMinimum minimum) =>
            new([.. minimum.Sample.Point], plan.ValueOf(best.Roles.Objective(minimum.Sample.Values)), minimum.Found);
    }

    /// <summary>The point may come from a journal or an early stop, and not from the method that gave the verdict.</summary>
    private static Verdict AgreeingWith(Verdict verdict, bool feasible) => (verdict.Status, feasible) switch
    {
        (MinimizeStatus.Infeasible, true) => new(Cause.LeftConstraints) { Note = "This is the best point that met them." },
        (MinimizeStatus.Running or MinimizeStatus.Infeasible, _) or (_, true) => verdict,
        (MinimizeStatus.Converged, _) => new(Cause.LeftConstraints),
        _ => verdict.WithNote("No point has met the constraints."),
    };

    private static (ImmutableArray<double> Gradient, ImmutableArray<double> Diagonal) DerivativesOf(
        DerivativeWriter? write, FreeVariables? free, RunPlan plan)
    {
        double[] unknown = new double[plan.Start.Length];
        Array.Fill(unknown, double.NaN);
        double[] gradient = [.. unknown], diagonal = [.. unknown];
        if (write is not null && free is not null)
        {
            write(gradient.AsSpan(0, free.Indices.Length), diagonal.AsSpan(0, free.Indices.Length));
            free.Spread(gradient, unknown);
            free.Spread(diagonal, unknown);
            Vectors.Scale(gradient, plan.Sign);
            Vectors.Scale(diagonal, plan.Sign);
        }

        return (ImmutableCollectionsMarshal.AsImmutableArray(gradient), ImmutableCollectionsMarshal.AsImmutableArray(diagonal));
    }
}

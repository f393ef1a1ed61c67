namespace Gradless;

/// <summary>
/// Intervals from the profile of the misfit S (the profile t of Bates and Watts). One parameter is moved and the
/// rest are fitted again, until S has risen by t²s². The root of that rise is straight for a linear model, so secants find it fast.
/// </summary>
/// <param name="end">The fit.</param>
/// <param name="found">Its standard errors. It receives the intervals.</param>
/// <param name="sizes">Each variable's size.</param>
/// <param name="model">The fit's linear model.</param>
/// <param name="variables">The variable of each of that model's columns.</param>
internal sealed class Profiles(DescentEnd end, Uncertainty found, double[] sizes, Linearization model, int[] variables)
{
    /// <summary>An end is found once the root of the rise is this near its goal. A last secant then leaves a far smaller error.</summary>
    private const double Accuracy = 0.02;

    /// <summary>The most that one trial may multiply the distance by.</summary>
    private const double Growth = 4;

    /// <summary>A profile that has not risen enough at this many times the parameter's size sets no limit.</summary>
    private const double Far = 1000;

    /// <summary>The first distance for a parameter with no standard error, as a share of its size.</summary>
    private const double BlindDistance = 1.0 / 64;

    /// <summary>A trial keeps this share of a bracket from its ends, so that the bracket always shrinks.</summary>
    private const double Margin = 0.1;

    private const int MostTrials = 24;

    private readonly DescentProblem problem = end.Problem;
    private readonly Sample minimum = end.Sample;
    private readonly double least = end.Problem.Roles.Objective(end.Sample.Values);
    private readonly double rise = model.Quantile * model.Quantile * model.Variance;
    private double limit;

    private bool HasFoundLower => end.Sample != minimum;

    public IEnumerable<PointSet> Steps()
    {
        Array.Fill(found.Intervals, new(double.NaN, double.NaN));
        for (int i = 0; i < problem.Dimension && !HasFoundLower; i++)
        {
            int parameter = problem.UserIndices?[i] ?? i;
            foreach (int side in (int[])[-1, 1])
            {
                foreach (PointSet points in HasFoundLower ? [] : FindLimit(i, side))
                {
                    yield return points;
                }

                ConfidenceInterval interval = found.Intervals[parameter];
                found.Intervals[parameter] = side < 0 ? interval with { Lower = limit } : interval with { Upper = limit };
                if (double.IsNaN(limit) && !HasFoundLower)
                {
                    string name = Uncertainty.Names([parameter]);
                    found.Warnings.Add($"The profile of {name} could not be followed to its {(side < 0 ? "lower" : "upper")} end.");
                }
            }
        }
    }

    /// <summary>Sets <see cref="limit"/> to the end of variable i's interval on one side.</summary>
    private IEnumerable<PointSet> FindLimit(int i, int side)
    {
        double origin = minimum.Point[i], size = Math.Max(sizes[i], Math.Abs(origin));
        double[] trace = LinearTrace(i);
        double reach = model.Quantile * found.StandardErrors[problem.UserIndices?[i] ?? i];
        double distance = reach > 0 ? reach : BlindDistance * size, farthest = Far * Math.Max(distance, size);
        Trial inside = new(0, 0, minimum), before = inside;
        Trial? outside = null;
        limit = double.NaN;
        for (int trials = 0; trials < MostTrials; trials++)
        {
            double value = problem.Nearest(i, origin + (side * distance));
            if (value == inside.Fit!.Point[i] && problem.Nearest(i, origin + (side * farthest)) == value)
            {
                limit = value;
                yield break;
            }

            distance = Math.Max(Math.Abs(value - origin), value == inside.Fit.Point[i] ? distance : 0);
            var refit = new Refit(problem with { Sizes = sizes, ValueTolerance = Accuracy * Accuracy * rise, PointTolerance = null }, i);
            double[] predicted = problem.Moved(inside.Fit.Point, value - inside.Fit.Point[i], trace);
            foreach (PointSet points in refit.Steps(value, predicted, inside.Fit.Point))
            {
                yield return points;
            }

            if (Judge(refit, distance) is not { } trial)
            {
                yield break;
            }

            if (Math.Abs(trial.Height - 1) <= Accuracy)
            {
                limit = Math.Clamp(origin + (side * Crossing(inside, trial)), problem.Lower[i], problem.Upper[i]);
                yield break;
            }

            if (trial.Height < 1)
            {
                double moved = value - inside.Fit.Point[i];
                trace = moved == 0 ? trace : [.. trial.Fit!.Point.Zip(inside.Fit.Point, (to, from) => (to - from) / moved)];
                (before, inside) = (inside, trial);
            }
            else
            {
                outside = trial;
            }

            if (outside is null && distance >= farthest)
            {
                limit = side < 0 ? problem.Lower[i] : problem.Upper[i];
                yield break;
            }

            double width = outside?.Distance - inside.Distance ?? double.NaN;
            if (width <= Accuracy * Accuracy * inside.Distance)
            {
                // The profile jumps here, or ends at a constraint. If the function fails instead, the end stays unknown.
                limit = double.IsNaN(outside!.Height) ? double.NaN : origin + (side * outside.Distance);
                yield break;
            }

            distance = outside is null ? Extrapolated(before, inside)
                : !double.IsFinite(outside.Height) ? inside.Distance + (width / 2)
                : Math.Clamp(Crossing(inside, outside), inside.Distance + (Margin * width), outside.Distance - (Margin * width));
        }
    }

    private static double Crossing(Trial a, Trial b) => a.Distance + ((1 - a.Height) / (b.Height - a.Height) * (b.Distance - a.Distance));

    private static double Extrapolated(Trial before, Trial last) =>
        Math.Min(last.Height > before.Height ? Crossing(before, last) : double.PositiveInfinity, Growth * last.Distance);

    /// <summary>How the other variables follow variable i in the linear model: Cⱼᵢ/Cᵢᵢ.</summary>
    private double[] LinearTrace(int i)
    {
        double[] trace = new double[problem.Dimension];
        (Covariance covariance, int row) = (model.Covariance, Array.IndexOf(variables, i));
        for (int j = 0; row >= 0 && covariance.IsDetermined(row) && j < variables.Length; j++)
        {
            double slope = covariance.Correlation(j, row) * covariance.Deviation(j) / covariance.Deviation(row);
            trace[variables[j]] = double.IsFinite(slope) ? slope : 0;
        }

        return trace;
    }

    /// <summary>A fit that did not converge still shows that the profile is no higher. Returns null if it beats the minimum.</summary>
    private Trial? Judge(Refit refit, double distance)
    {
        if (refit.Best is not { } best)
        {
            return new Trial(distance, refit.Status == MinimizeStatus.Infeasible ? double.PositiveInfinity : double.NaN, null);
        }

        double excess = problem.Roles.Objective(best.Values) - least;
        double noise = Significance.Significant * model.LossNoise(least);
        if (-excess > noise + (ErrorAnalysis.NegligibleStep * ErrorAnalysis.NegligibleStep * model.Variance))
        {
            end.Sample = best;
            end.Verdict = new Verdict(Cause.LowerPoint) { Note = "A profile found it." };
            return null;
        }

        double height = Math.Sqrt(Math.Max(excess, 0) / rise);
        bool isKnown = height < 1 - Accuracy || refit.Status is MinimizeStatus.Converged or MinimizeStatus.NoiseLimited;
        return new Trial(distance, isKnown ? height : double.NaN, best);
    }

    /// <param name="Distance">How far the parameter was moved.</param>
    /// <param name="Height">√(rise/t²s²): 1 at the end of the interval, infinite beyond a constraint, and NaN if not known.</param>
    /// <param name="Fit">The best point there, if any.</param>
    private sealed record Trial(double Distance, double Height, Sample? Fit);
}

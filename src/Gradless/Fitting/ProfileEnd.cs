namespace Gradless;

/// <summary>
/// Follows a profile to one end of its interval. The height h = √(rise/t²s²) is straight in the distance d for a linear model,
/// and often near (a + b·d)/(1 + c·d) otherwise, so interpolation by those finds h = 1 in a few fits.
/// </summary>
/// <remarks>
/// A variable is held at each trial's value. A derived quantity q is drawn to it by one more residual, w·(q − value). Wherever that fit
/// ends, no other point with the same q has a lower misfit, so it lies exactly on the profile.
/// </remarks>
/// <param name="end">The fit.</param>
/// <param name="problem">Its problem, with the sizes to use.</param>
/// <param name="model">Its linear model.</param>
/// <param name="profiled">What is moved.</param>
/// <param name="side">−1 or 1.</param>
internal sealed class ProfileEnd(DescentEnd end, DescentProblem problem, Linearization model, Profiled profiled, int side)
{
    /// <summary>An end is found once interpolation moves the last trial by this share. The error that is left is far smaller.</summary>
    private const double Accuracy = 0.02;

    /// <summary>The most that one trial may multiply the distance by, and what a step that has left its branch is divided by.</summary>
    private const double Growth = 4;

    /// <summary>A profile that has not risen enough at this many times the quantity's size sets no limit.</summary>
    private const double Far = 1000;

    /// <summary>The first distance for a quantity with no standard error, as a share of its size.</summary>
    private const double BlindDistance = 1.0 / 64;

    /// <summary>A trial keeps this share of a bracket from its ends, so that the bracket always shrinks.</summary>
    private const double Margin = 0.05;

    /// <summary>w·d over t·s. In a linear model the quantity then falls short of its aim by 0.1%.</summary>
    private const double FirstStiffness = 32;

    /// <summary>A quantity that this stiffness cannot move has reached the end of its range.</summary>
    private const double MostStiffness = FirstStiffness * FirstStiffness * FirstStiffness;

    /// <summary>A profile that still turns back after this many shorter steps really does.</summary>
    private const int MostRetreats = 8;

    private const int MostTrials = 40;

    private readonly double least = problem.Roles.Objective(end.Sample.Values);
    private readonly List<Trial> known = [new(0, 0, end.Sample, 0)];
    private Trial inside = new(0, 0, end.Sample, 0);
    private Trial? outside;
    private double[] trace = profiled.Trace;
    private double[] heading = [.. profiled.Heading.Select(change => side * change)];
    private double stiffness = FirstStiffness;

    /// <summary>The end; NaN if it is not known.</summary>
    public double Found { get; private set; } = double.NaN;

    /// <summary>The slope of the height over the last two trials.</summary>
    private double Slope => known is [.., var a, var b] ? Math.Max((b.Height - a.Height) / (b.Distance - a.Distance), 0) : 0;

    public IEnumerable<PointSet> Steps()
    {
        double distance = profiled.Reach > 0 ? profiled.Reach : BlindDistance * profiled.Size;
        double farthest = Far * Math.Max(distance, profiled.Size);
        for (int trials = 0, retreats = 0; trials < MostTrials; trials++)
        {
            if (profiled.Variable is { } i && At(farthest) == inside.Fit!.Point[i])
            {
                Found = At(farthest);
                yield break;
            }

            // A grid or a bound may move the value. If it is then that of the last trial, the search goes on by the distance wanted.
            bool isNew = profiled.Variable is not { } held || At(distance) != inside.Fit!.Point[held];
            distance = isNew ? Math.Abs(At(distance) - profiled.Origin) : distance;
            (Refit refit, Func<double> reached) = RefitAt(distance);
            double[] predicted = problem.Moved(inside.Fit!.Point, side * (distance - inside.Distance), trace);
            foreach (PointSet points in refit.Steps(predicted, inside.Fit.Point))
            {
                yield return points;
            }

            if (Judge(refit, distance, reached()) is not { } trial)
            {
                yield break;
            }

            if (retreats < MostRetreats && HasLeftBranch(trial))
            {
                (retreats, distance) = (retreats + 1, inside.Distance + ((distance - inside.Distance) / Growth));
                continue;
            }

            bool fallsShort = trial.Height < 1 && trial.Distance - inside.Distance < (distance - inside.Distance) / 2;
            if (TryEnd(trial, fallsShort, farthest))
            {
                yield break;
            }

            stiffness *= fallsShort ? FirstStiffness : 1;
            distance = fallsShort ? distance : NextDistance();
        }
    }

    private double At(double distance) => profiled.Variable is { } i
        ? problem.Nearest(i, profiled.Origin + (side * distance))
        : profiled.Origin + (side * distance);

    /// <summary>A fit at a distance, and a function that gives the distance which it has reached.</summary>
    private (Refit Refit, Func<double> Reached) RefitAt(double distance)
    {
        // An error δh moves the end by δh/h′, so a flat profile needs closer fits.
        double flatness = known.Count > 1 ? Math.Clamp(Slope * inside.Distance, Accuracy * Accuracy, 1) : 1;
        DescentProblem close = problem with { ValueTolerance = Accuracy * Accuracy * flatness * profiled.Rise };
        if (profiled.Variable is { } i)
        {
            return (new Refit(close) { Held = (i, At(distance)) }, () => distance);
        }

        double weight = stiffness * Math.Sqrt(profiled.Rise) / distance;
        var refit = new Refit(close) { Penalty = point => weight * ((side * (profiled.ValueAt!(point) - profiled.Origin)) - distance) };
        return (refit, () => distance + (refit.PenaltyAtBest / weight));
    }

    /// <summary>A fit that did not converge still shows that the profile is no higher. Returns null if it beats the minimum.</summary>
    private Trial? Judge(Refit refit, double distance, double reached)
    {
        double step = distance - inside.Distance;
        if (refit.Best is not { } best)
        {
            return new Trial(distance, refit.Status == MinimizeStatus.Infeasible ? double.PositiveInfinity : double.NaN, null, step);
        }

        double excess = problem.Roles.Objective(best.Values) - least;
        double noise = Significance.Significant * model.LossNoise(least);
        var trial = new Trial(reached, Math.Sqrt(Math.Max(excess, 0) / profiled.Rise), best, reached - inside.Distance);
        if (-excess > noise + (ErrorAnalysis.NegligibleStep * ErrorAnalysis.NegligibleStep * model.Variance))
        {
            end.Sample = best;
            end.Verdict = new Verdict(Cause.LowerPoint) { Note = "A profile found it." };
            return null;
        }

        bool isKnown = trial.Height < 1
            || (refit.Descent?.Verdict?.ClaimsMinimum == true && trial.Step > 0 && reached < distance + (Margin * step));
        return isKnown ? trial : new Trial(distance, double.NaN, null, step);
    }

    /// <summary>
    /// Along one branch the residuals keep their heading from one trial to the next. If they turn back, or the misfit falls,
    /// the step may have jumped a ridge, as when a denominator changes its sign.
    /// </summary>
    private bool HasLeftBranch(Trial trial)
    {
        if (trial is not { Fit: not null, Step: > 0 })
        {
            return false;
        }

        double[] change = ChangeTo(trial);
        return trial.Height < inside.Height - Accuracy
            || (Vectors.Dot(change, heading) < 0 && Vectors.Dot(change, change) > Accuracy * Accuracy * profiled.Rise);
    }

    private double[] ChangeTo(Trial trial) => [.. heading.Select((_, row) => trial.Fit!.Values[row] - inside.Fit!.Values[row])];

    /// <summary>Takes a trial into account, and returns whether the search is over.</summary>
    private bool TryEnd(Trial trial, bool fallsShort, double farthest)
    {
        if (double.IsFinite(trial.Height) && known.TrueForAll(other => other.Distance != trial.Distance))
        {
            known.Add(trial);
        }

        if (!(trial.Height < 1))
        {
            outside = trial;
        }
        else if (trial.Step > 0)
        {
            bool hasMoved = !trial.Fit!.Point.SequenceEqual(inside.Fit!.Point);
            trace = hasMoved ? [.. trial.Fit.Point.Zip(inside.Fit.Point, (to, from) => (to - from) / (side * trial.Step))] : trace;
            (heading, inside) = (ChangeTo(trial), trial);
        }

        // The end itself is wanted to 1%, unless it is near 0. A first trial that lands where the linear model said needs no second.
        double crossing = Crossing(), size = Math.Clamp(Math.Abs(At(crossing)), Math.Abs(trial.Distance) / 10, Math.Abs(trial.Distance));
        bool isLinear = known.Count == 2 && Math.Abs(crossing - profiled.Reach) <= Accuracy * crossing;
        double allowed = Accuracy * (known.Count > 2 ? size : isLinear ? trial.Distance : 0);
        bool isClose = Math.Abs(trial.Height - 1) * trial.Distance <= allowed && Math.Abs(crossing - trial.Distance) <= allowed;
        if (isClose && Math.Abs(crossing - Crossing(2)) <= allowed / Growth)
        {
            Found = profiled.Origin + (side * crossing);
            Found = profiled.Variable is { } i ? Math.Clamp(Found, problem.Lower[i], problem.Upper[i]) : Found;
        }
        else if (fallsShort && stiffness >= MostStiffness)
        {
            Found = At(inside.Distance);
        }
        else if (outside is null && inside.Distance >= farthest)
        {
            Found = profiled.Variable is { } i ? side < 0 ? problem.Lower[i] : problem.Upper[i] : side * double.PositiveInfinity;
        }
        else if (outside?.Distance - inside.Distance <= Accuracy * Accuracy * inside.Distance)
        {
            // The profile jumps here, or ends at a constraint. If the function fails instead, the end stays unknown.
            Found = double.IsNaN(outside!.Height) ? double.NaN : profiled.Origin + (side * outside.Distance);
        }
        else
        {
            return false;
        }

        return true;
    }

    private double NextDistance()
    {
        double crossing = Crossing();
        if (outside is null)
        {
            return crossing > inside.Distance ? Math.Min(crossing, Growth * inside.Distance) : Growth * inside.Distance;
        }

        double width = outside.Distance - inside.Distance;
        if (width < outside.Step / (Growth * Growth) && outside.Height - inside.Height > (2 * (1 - inside.Height)) + Accuracy)
        {
            // The profile has not risen to meet that trial. It began far off, and may have ended in another valley.
            double again = outside.Distance;
            known.Remove(outside);
            outside = null;
            return again;
        }

        return crossing > inside.Distance && crossing < outside.Distance
            ? Math.Clamp(crossing, inside.Distance + (Margin * width), outside.Distance - (Margin * width))
            : inside.Distance + (width / 2);
    }

    /// <summary>Where the height is 1, from the two or three nearest trials. A ratio of straight lines keeps cross-ratios.</summary>
    private double Crossing(int trials = 3) => known.OrderBy(trial => Math.Abs(trial.Height - 1)).Take(trials).ToArray() switch
    {
        [{ Height: 1 } c, ..] => c.Distance,
        [var c, var b] => c.Distance + ((1 - c.Height) / (b.Height - c.Height) * (b.Distance - c.Distance)),
        [var c, var b, var a] => c.Distance + ((a.Distance - c.Distance) / (1 - ((1 - a.Height) / (1 - c.Height) * CrossRatio(a, b, c)))),
        _ => double.NaN,
    };

    private static double CrossRatio(Trial a, Trial b, Trial c) =>
        (b.Height - c.Height) / (b.Height - a.Height) * ((b.Distance - a.Distance) / (b.Distance - c.Distance));

    /// <param name="Distance">How far the quantity was moved.</param>
    /// <param name="Height">1 at the end of the interval, infinite beyond a constraint, and NaN if not known.</param>
    /// <param name="Fit">The best point there, if any.</param>
    /// <param name="Step">How far it is from the trial that its fit began at.</param>
    private sealed record Trial(double Distance, double Height, Sample? Fit, double Step);
}

namespace Gradless;

/// <summary>What the models need before they can confirm the centre, or else their answer.</summary>
internal abstract record Finding
{
    /// <summary>Samples at these steps from the centre would tell most, the first above all.</summary>
    public sealed record Probe(double[][] Steps) : Finding;

    /// <summary>A step within this radius still promises a gain.</summary>
    public sealed record Gain(TrialStep Step, double Radius) : Finding;

    /// <summary>The centre is a minimum.</summary>
    /// <param name="Flat">Directions in which it is one of many, since nothing changes along them.</param>
    public sealed record Minimum(double[][] Flat) : Finding;

    /// <summary>The models cannot tell.</summary>
    /// <param name="Weak">The variables that hardly change anything, and may alone be the reason.</param>
    /// <param name="Cause">The verdict if nothing else can tell either.</param>
    public sealed record Doubt(int[] Weak, Cause Cause = Cause.Kink) : Finding;
}

/// <summary>
/// Decides from the models whether the centre is a minimum, within the tangent space of the active constraints and bounds.
/// It trusts no slope and no curvature that the samples do not establish beyond the models' own error. It changes nothing.
/// </summary>
/// <param name="model">The models.</param>
/// <param name="settled">Variables that were searched along, and need no further test.</param>
internal sealed class Confirmation(LocalModel model, IReadOnlySet<int> settled)
{
    /// <summary>A prediction is established if it is this many deviations of the models' error.</summary>
    private const double Deviations = 2;

    /// <summary>The longest step that the models are asked about, in sizes.</summary>
    private const double LongStep = 0.3;

    /// <summary>The distance of a probe for curvature: far beyond those for slopes, and too short for cubic terms to count.</summary>
    private const double CurvatureStep = 1e-3;

    /// <summary>Up to this many free directions, all their pairs are tested. Beyond it they would cost more than the descent.</summary>
    private const int MostForPairs = 10;

    /// <summary>Nothing changes along a direction if its variables' effects cancel to this share.</summary>
    private const double Cancellation = 1e-4;

    /// <summary>A constraint's model has foreseen a change if it errs by less than this share of it.</summary>
    private const double MostMisfit = 0.3;

    private Thresholds Thresholds => model.Thresholds;

    private Surrogate Surrogate => model.Surrogate;

    private OutputModels Models => model.Surrogate.Models;

    /// <param name="mayProbe">Whether more samples may be asked for.</param>
    /// <param name="mayStep">Whether another step may.</param>
    public Finding Examine(bool mayProbe, bool mayStep)
    {
        double near = Thresholds.Neighbourhood;
        TrialStep step = model.Finder.Find(near, avoidsFailures: false);
        var active = new ActiveSet(model, step);
        var free = new FreeDirections(model, active, step, settled);
        Finding? need = (step.Solution.HasFailed ? Vanishing() : null) ?? UnknownSlopes(free) ?? Vanishing() ?? PromisingStep(step, active) ?? UncrossedFacet(active, free) ?? Bowl(step, active, free);
        return (step.Solution.HasFailed && Vanishing() is null) || need is Finding.Probe && !mayProbe || need is Finding.Gain && !mayStep
            ? new Finding.Doubt(Weak(active, free))
            : need;
    }

    /// <summary>Along the free directions the slopes must be known as from differences at the accuracy. Across them, to give multipliers.</summary>
    private Finding.Probe? UnknownSlopes(FreeDirections free)
    {
        double most = Math.Max(Significance.AboveNoise * Thresholds.Accuracy, Surrogate.NoiseLimitedError);
        double[][] unknown =
        [
            .. Surrogate.LeastKnown(free.Basis).Where(each => each.Error > most)
                .Concat(Surrogate.LeastKnown().TakeWhile(each => each.Error > Math.Max(most, Significance.AboveNoise * CurvatureStep)))
                .Take(model.Problem.BatchSize)
                .Select(each => free.Inside(Times(Math.Max(Thresholds.Accuracy / 2, Surrogate.LeastProbe), each.Direction))),
        ];
        return unknown.Length > 0 ? new(unknown) : null;
    }

    /// <summary>Residuals that are no more than the rounding of their terms, Σⱼ |xⱼ·∂r/∂xⱼ|, leave nothing to gain, whatever the shape.</summary>
    private Finding.Minimum? Vanishing()
    {
        double error = Significance.AboveNoise * Surrogate.Weights.Norm(Models.Amplitudes) * Surrogate.GradientError;
        double terms = Surrogate.Slopes.Select((slope, j) => Math.Max(0, slope - error) * Math.Abs(model.Centre.Point[j]) / model.Domain.Sizes[j]).Sum();
        return model.Merit.Loss.HasResiduals && model.Merit.NormOfTerms(model.Centre.Values) <= OutputNoise.BeyondRounding(terms) / 10 ? new([]) : null;
    }

    /// <summary>A short step, where the models are all but linear, or a long one whose gain is beyond the error that they expect there.</summary>
    private Finding.Gain? PromisingStep(TrialStep shortStep, ActiveSet active)
    {
        double near = Thresholds.Neighbourhood, significant = Thresholds.Significant;
        foreach (double radius in (double[])[LongStep, Thresholds.LeastAccuracy, near])
        {
            TrialStep step = radius > near ? model.Finder.Find(radius, avoidsFailures: false) : shortStep;
            double error = radius > near ? Deviations * Thresholds.ModelError(step.Solution.Step, active.Multipliers) : 0;

            // A step far within the accuracy only refines digits that were not asked for.
            if (step.Length > Thresholds.Accuracy / 10 && step.Gain > significant + error)
            {
                return new(step, Math.Max(radius, near));
            }
        }

        return null;
    }

    /// <summary>A constraint that binds must have behaved as its tangent says on both sides. A yes or no does not, nor does max(0, c).</summary>
    private Finding? UncrossedFacet(ActiveSet active, FreeDirections free)
    {
        foreach (int side in (int[])[1, -1])
        {
            double[] across = new double[model.Dimension];
            double distance = 0;
            foreach ((int k, int basic) in free.Elimination.Kept.Where(kept => free.Held[kept.Condition].Output >= model.Merit.Terms))
            {
                (Facet facet, double[] normal) = (free.Held[k], active.Normal(free.Held[k]));
                double slope = Vectors.Norm(normal), noise = Significance.Clear * Surrogate.Noise.Levels[facet.Output] / MostMisfit / slope;
                Vectors.AddScaled(across, side * slope, free.Elimination.Direction(basic));
                bool isKnown = facet.Output >= model.Problem.Roles.Count ? IsSmooth(facet.Output)
                    : model.Samples.All.Any(sample => IsForeseen(sample, active, facet, normal, side));
                if (!isKnown && facet.Output >= model.Problem.Roles.Count)
                {
                    return new Finding.Doubt([], Cause.RoughConstraint);
                }

                distance = isKnown ? distance : Math.Max(distance, Math.Max(CurvatureStep, noise + Math.Abs(active.Value(facet, model.Centre.Values) / slope)));
            }

            // Nothing can be learnt where the function fails, or beyond a bound or a constraint on the variables.
            double[] step = Times(Math.Min(distance, LongStep / Vectors.MaxAbs(across)), across);
            if (distance > 0 && !model.Samples.FailsWithin(model.Centre.Point, 2 * Vectors.Norm(step)) && model.Domain.Allows(model.Centre.Point, step))
            {
                // Where constraints meet at a narrow angle, the first step is long enough for their curvature to spoil it.
                double[][] untried = [.. ((double[][])[step, Times(Thresholds.LeastAccuracy, step)]).Where(each => !model.Samples.Holds(model.Domain.PointAt(model.Centre.Point, each)))];
                return untried.Length > 0 ? new Finding.Probe([untried[0]]) : new Finding.Doubt([], Cause.RoughConstraint);
            }
        }

        return null;
    }

    private bool IsForeseen(Sample sample, ActiveSet active, Facet facet, double[] normal, int side)
    {
        double[] step = model.Domain.StepBetween(model.Centre.Point, sample.Point);
        double beyond = active.Value(facet, sample.Values), change = beyond - active.Value(facet, model.Centre.Values), expected = Vectors.Dot(normal, step);
        return side * beyond > 0 && side * expected > Thresholds.Accuracy / 10 * Vectors.Norm(normal)
            && Vectors.MaxAbs(step) <= LongStep && Math.Abs(change - expected) <= MostMisfit * Math.Abs(expected);
    }

    /// <summary>A constraint on the variables costs nothing, so its differences on the two sides of each variable are compared.</summary>
    private bool IsSmooth(int output)
    {
        double[] step = new double[model.Dimension], ahead = [.. model.Centre.Values], behind = [.. ahead], bends = [.. step], slopes = [.. step];
        for (int j = 0; j < step.Length; j++)
        {
            step[j] = Thresholds.Accuracy;
            model.Domain.WriteVariableLimits(model.Centre.Point, step, ahead);
            step[j] = -step[j];
            model.Domain.WriteVariableLimits(model.Centre.Point, step, behind);
            step[j] = 0;
            bool isInside = !model.Domain.IsNearBound(j, model.Centre.Point[j], Thresholds.Accuracy);
            (slopes[j], bends[j]) = (ahead[output] - behind[output], isInside ? ahead[output] + behind[output] - (2 * model.Centre.Values[output]) : 0);
        }

        return !(Vectors.MaxAbs(bends) > Thresholds.LeastAccuracy * Vectors.MaxAbs(slopes));
    }

    /// <summary>The Lagrangian must curve up in every free direction, or else be level along it, and its bowl must pin every variable.</summary>
    private Finding Bowl(TrialStep step, ActiveSet active, FreeDirections free)
    {
        List<(double Curvature, double[] Direction)> curved = [];
        List<double[]> flat = [], probes = [];
        foreach ((double curvature, double[] direction) in free.Curvatures())
        {
            if (IsEstablished(curvature, direction, active))
            {
                curved.Add((curvature, direction));
            }
            else if (IsSampled(direction, ProbeLength(curvature, free)) && IsLevel(direction, active, free))
            {
                flat.Add(direction);
            }
            else
            {
                probes.Add(Times(ProbeLength(curvature, free), direction));
            }
        }

        // Two steep directions can hide a soft one between them.
        for (int index = 0; probes.Count == 0 && (!Surrogate.Noise.Exists || IsStiff(free)) && curved.Count <= MostForPairs && index < Triangle.Count(curved.Count); index++)
        {
            (int a, int b) = Triangle.PairAt(index);
            double[] mixture = Times(1 / Math.Sqrt(curved[a].Curvature), curved[a].Direction);
            Vectors.AddScaled(mixture, 1 / Math.Sqrt(curved[b].Curvature), curved[b].Direction);
            double length = Vectors.Norm(mixture), curvature = 2 / length / length;
            Vectors.Scale(mixture, 1 / length);
            probes.AddRange(IsEstablished(curvature, mixture, active) ? [] : [Times(ProbeLength(curvature, free), mixture)]);
        }

        double[][] useful = [.. probes.Where(probe => !IsSampled(Times(1 / Vectors.Norm(probe), probe), Vectors.Norm(probe))).Select(free.Inside)];
        return useful.Length > 0 ? new Finding.Probe(useful)
            : probes.Count > 0 ? new Finding.Doubt(Weak(active, free))
            : Pins(curved, active, free, step) ? (Weak(active, free) is [_, ..] weak && flat.Count > 0 ? new Finding.Doubt(weak) : new Finding.Minimum([.. flat]))
            : step.Gain > Thresholds.Visible ? new Finding.Gain(step, Thresholds.Neighbourhood)
            : new Finding.Doubt(Weak(active, free));
    }

    /// <summary>Whether the curvature dwarfs the slopes that balance here. Otherwise it can hide no more than the noise does.</summary>
    private bool IsStiff(FreeDirections free) => Thresholds.LeastAccuracy * free.Amplitude > Thresholds.Scale + Thresholds.Visible;

    /// <summary>Under noise a probe goes as far as it must for its rise to show.</summary>
    private double ProbeLength(double curvature, FreeDirections free)
    {
        double visible = Math.Sqrt(2 * Significance.AboveNoise * Thresholds.Visible / Math.Max(Math.Abs(curvature), Cancellation * free.Amplitude));
        return Math.Min(Math.Max(double.IsNaN(visible) ? 0 : visible, Math.Max(CurvatureStep, 10 * Thresholds.Neighbourhood)), LongStep);
    }

    private bool IsEstablished(double curvature, double[] direction, ActiveSet active) =>
        ((double[])[CurvatureStep / 10, CurvatureStep, -CurvatureStep, 0.03, -0.03, LongStep, -LongStep]).Any(length =>
            curvature * length * length / 2 > (Deviations * Thresholds.ModelError(Times(length, direction), active.Multipliers)) + Thresholds.RoundingError());

    /// <summary>Whether samples already fix the curvature along a direction, so that one more would tell little.</summary>
    private bool IsSampled(double[] direction, double length) =>
        Math.Min(Models.ErrorAt(Times(length, direction)), Models.ErrorAt(Times(-length, direction)))
        <= (Thresholds.LeastAccuracy * length * length) + (Deviations * Surrogate.NoiseRatio);

    /// <summary>
    /// Whether the variables' effects cancel along a direction, as on a level face of a linear problem or in a fit with parameters
    /// to spare. Each residual counts alone, since one that is very steep would excuse the rest.
    /// </summary>
    private bool IsLevel(double[] direction, ActiveSet active, FreeDirections free)
    {
        double[] changes = Models.Gradients.Combination(direction), effects = new double[changes.Length];
        for (int j = 0; j < direction.Length; j++)
        {
            Vectors.AddScaled(effects, Math.Abs(direction[j]), [.. Models.Gradients[j].ToArray().Select(Math.Abs)]);
        }

        double error = Deviations * Surrogate.SlopeError(direction);
        if (model.Merit.Loss.IsQuadratic)
        {
            double Error(int i) => error * Models.Amplitudes[i];
            return Surrogate.Noise.Exists || (Enumerable.Range(0, model.Merit.Terms).All(i => Math.Abs(changes[i]) <= (Cancellation * effects[i]) + Error(i))
                && error * model.Merit.NormOfTerms(Models.Amplitudes) <= Thresholds.LeastAccuracy * model.Merit.NormOfTerms(effects));
        }

        double effect = Vectors.Dot([.. active.Multipliers.Select(Math.Abs)], effects), slope = Math.Abs(Vectors.Dot(free.Slopes, direction));
        return Surrogate.Noise.Exists ? !IsStiff(free)
            : slope <= (error * free.Amplitude) + (Cancellation * Cancellation * effect) && error * free.Amplitude <= Cancellation * effect;
    }

    /// <summary>The reduction that is left counts the slopes' errors too.</summary>
    private bool Pins(List<(double Curvature, double[] Direction)> curved, ActiveSet active, FreeDirections free, TrialStep step)
    {
        double[] spreads = new double[model.Dimension], inverseSizes = [.. model.Domain.Sizes.ToArray().Select(size => 1 / size)];
        double reduction = 0;
        foreach ((double curvature, double[] direction) in curved)
        {
            double slope = Vectors.Dot(free.Slopes, direction), error = free.Amplitude * Surrogate.SlopeError(direction);
            reduction += ((slope * slope) + (error * error)) / (2 * curvature);
            spreads = [.. spreads.Select((spread, j) => double.Hypot(spread, direction[j] / inverseSizes[j] / Math.Sqrt(curvature)))];
        }

        double share = Thresholds.Neighbourhood, value = model.Merit.Objective(model.Centre.Values);
        double hidden = Thresholds.Visible + (model.Problem.ValueTolerance is null ? 0 : Thresholds.Significant);

        // What rounding or noise hides is out of reach, but may be so only because a size is far too small.
        bool isWithinSizes = Math.Sqrt(2 * Thresholds.Visible) * Vectors.MaxWeighted(spreads, inverseSizes) <= (Surrogate.Noise.Exists ? 1 : Thresholds.LeastAccuracy);
        return ((Surrogate.Noise.Exists || reduction <= hidden) && (isWithinSizes || (Surrogate.Noise.Exists && Weak(active, free) is [])))
            || isWithinSizes && Pinning.Holds(model.Centre.Point, spreads, inverseSizes, reduction, value, share, model.Problem.PointTolerance is null ? share * share : share);
    }

    /// <summary>The free variables whose slope in every output that counts is within its error, or next to nothing beside the others'.</summary>
    private int[] Weak(ActiveSet active, FreeDirections free)
    {
        double error = Significance.AboveNoise * Surrogate.Weights.Norm(Models.Amplitudes) * Math.Min(Surrogate.GradientError, Thresholds.Neighbourhood);
        double[] changes = [.. Surrogate.Slopes.Select((slope, j) => slope + (model.Merit.Loss.HasResiduals ? 0 : Surrogate.Metric.Bends[j]))];
        double least = Math.Max(Cancellation * changes.Max(), Math.Max(error, Surrogate.Weights.Norm(Surrogate.Noise.Levels)));
        return [.. Enumerable.Range(0, model.Dimension).Where(j => !(changes[j] > least) && Enumerable.Range(0, free.Basis.RowCount).Any(a => free.Basis[a, j] != 0))];
    }

    private static double[] Times(double factor, double[] vector) => [.. vector.Select(entry => factor * entry)];
}

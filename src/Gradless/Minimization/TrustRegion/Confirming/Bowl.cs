namespace Gradless;

/// <summary>
/// The test of second order. In every free direction the Lagrangian must curve up by more than the models' error, or else be level,
/// and the bowl that it makes must pin each variable.
/// </summary>
internal sealed class Bowl(LocalModel model, ActiveSet active, FreeDirections free, IReadOnlyDictionary<int, Cause> searched)
{
    /// <summary>A prediction is established if it is this many deviations of the models' error.</summary>
    public const double Deviations = 2;

    /// <summary>The longest step that the models are asked about, in sizes.</summary>
    public const double LongStep = 0.3;

    /// <summary>The distance of a probe for curvature: far beyond those for slopes, and too short for cubic terms to count.</summary>
    public const double ShortStep = 1e-3;

    /// <summary>Up to this many free directions, all their pairs are tested. Beyond it they would cost more than the descent.</summary>
    private const int MostForPairs = 10;

    /// <summary>Nothing changes along a direction if its variables' effects cancel to this share.</summary>
    private const double Cancellation = 1e-4;

    private readonly bool isNoisy = model.Thresholds.IsNoisy, isFit = model.Merit.Loss.IsQuadratic;
    private readonly double visible = model.Thresholds.Visible, rounding = model.Thresholds.RoundingError();

    private Surrogate Surrogate => model.Surrogate;

    private OutputModels Models => model.Surrogate.Models;

    /// <summary>
    /// Whether the curvature dwarfs the slopes that balance here, or in a fit those of a typical residual.
    /// Shape then passes for noise, and may hide far more than noise does.
    /// </summary>
    private bool IsStiff => isFit
        ? Cancellation * Vectors.MaxAbs(Models.Amplitudes.AsSpan(0, model.Merit.Terms)) > Enumerable.Range(0, model.Merit.Terms)
            .Select(i => Enumerable.Range(0, model.Dimension).Sum(j => Math.Abs(Models.Gradients[j, i]))).Where(slope => slope > 0)
            .Order().ElementAtOrDefault((model.Merit.Terms - 1) / 2) + model.Merit.NormOfTerms(model.Centre.Values)
        : Thresholds.LeastAccuracy * free.Amplitude > model.Thresholds.Scale + rounding;

    /// <param name="step">The models' best short step.</param>
    /// <param name="mayProbe">Whether a curvature that is not known is worth a sample.</param>
    public Finding Examine(TrialStep step, bool mayProbe)
    {
        if (isFit && WeakVariables() is [_, ..] || isNoisy && Surrogate.Noise.IsMeasured && IsStiff)
        {
            return new Finding.Doubt(WeakVariables());
        }

        List<(double Curvature, double[] Direction)> curved = [];
        List<double[]> level = [], unknown = [];
        foreach ((double modelled, double[] direction) in free.Curvatures())
        {
            double curvature = Math.Max(GaussNewton(direction), IsEstablished(modelled, direction) ? modelled : 0);
            double[] probe = Vectors.Times(ProbeLength(modelled), direction);
            if (curvature > 0)
            {
                curved.Add((curvature, direction));
            }
            else
            {
                ((isFit || !mayProbe || IsSampled(probe)) && IsLevel(direction) ? level : unknown).Add(probe);
            }
        }

        unknown.AddRange(unknown.Count == 0 && !isFit && (!isNoisy || IsStiff) && curved.Count <= MostForPairs ? UnknownPairs(curved) : []);
        double[][] probes = [.. unknown.Where(probe => mayProbe && !IsSampled(probe)).Select(free.Inside)];
        (bool pins, bool isResolved) = Pins(curved);
        return probes.Length > 0 ? new Finding.Probe(probes)
            : (unknown.Count > 0 || level.Count > 0 || !isResolved) && WeakVariables() is [_, ..] weak ? new Finding.Doubt(weak)
            : unknown.Count == 0 && pins && (isResolved || isNoisy) ? new Finding.Minimum([.. level.Select(each => Vectors.Times(1 / Vectors.Norm(each), each))])
            : unknown.Count == 0 && step.Gain > visible ? new Finding.Gain(step, model.Thresholds.Neighbourhood)
            : new Finding.Doubt([]);
    }

    /// <summary>The free variables whose effect on every output that counts is within its error, or next to nothing beside the others'.</summary>
    public int[] WeakVariables()
    {
        double error = Significance.AboveNoise * Surrogate.Weights.Norm(Models.Amplitudes) * Math.Min(Surrogate.GradientError, model.Thresholds.Neighbourhood);
        double[] effects = [.. Surrogate.Slopes.Select((slope, j) => slope + (model.Merit.Loss.HasResiduals ? 0 : Surrogate.Metric.Bends[j]))];
        double others = model.Merit.Loss.HasResiduals ? model.Merit.NormOfTerms(model.Centre.Values) : effects.Max();
        double least = Math.Max(Cancellation * others, Math.Max(error, Surrogate.Weights.Norm(Surrogate.Noise.Levels)));
        return [.. Enumerable.Range(0, model.Dimension).Where(j => !(effects[j] > least) && !searched.ContainsKey(j) && Enumerable.Range(0, free.Basis.RowCount).Any(a => free.Basis[a, j] != 0))];
    }

    /// <summary>In a fit, the curvature ‖√W·Jv‖² that the slopes alone give, where they are clear of their errors. Each residual counts alone.</summary>
    private double GaussNewton(double[] direction)
    {
        double[] changes = isFit ? Models.Gradients.Combination(direction)[..model.Merit.Terms] : [];
        double error = Significance.AboveNoise * Surrogate.SlopeError(direction), floor = Surrogate.Resolution(model.Centre) / LongStep;
        bool isClear = Vectors.Norm(changes) > (error * model.Merit.NormOfTerms(Models.Amplitudes)) + floor;
        return changes.Select((change, i) =>
            isClear || Math.Abs(change) > (error * Models.Amplitudes[i]) + floor ? model.Merit.Loss.Curvature(model.Centre.Values[i]) * change * change : 0).Sum();
    }

    /// <summary>Two steep directions can hide a soft one between them.</summary>
    private IEnumerable<double[]> UnknownPairs(List<(double Curvature, double[] Direction)> curved)
    {
        for (int index = 0; index < Triangle.Count(curved.Count); index++)
        {
            (int a, int b) = Triangle.PairAt(index);
            double[] mixture = Vectors.Times(1 / Math.Sqrt(curved[a].Curvature), curved[a].Direction);
            Vectors.AddScaled(mixture, 1 / Math.Sqrt(curved[b].Curvature), curved[b].Direction);
            double length = Vectors.Norm(mixture), curvature = 2 / length / length;
            if (!IsEstablished(curvature, Vectors.Times(1 / length, mixture)))
            {
                yield return Vectors.Times(ProbeLength(curvature) / length, mixture);
            }
        }
    }

    /// <summary>Under noise a probe goes as far as it must for its rise to show.</summary>
    private double ProbeLength(double curvature)
    {
        double needed = Math.Sqrt(2 * Significance.AboveNoise * visible / Math.Max(Math.Abs(curvature), Cancellation * free.Amplitude));
        return Math.Min(Math.Max(needed > ShortStep ? needed : ShortStep, 10 * model.Thresholds.Neighbourhood), LongStep);
    }

    private bool IsEstablished(double curvature, double[] direction) =>
        ((double[])[ShortStep, -ShortStep, LongStep / 10, -LongStep / 10, LongStep, -LongStep]).Any(length =>
            curvature * length * length / 2 > (Deviations * model.Thresholds.ModelError(Vectors.Times(length, direction), active.Multipliers)) + rounding
                + (free.ErrorOfExactCurvature * length * length));

    /// <summary>Whether samples already fix the curvature along a step, so that one more would tell little.</summary>
    private bool IsSampled(double[] step) => Math.Min(Models.ErrorAt(step), Models.ErrorAt(Vectors.Times(-1, step)))
        <= (Thresholds.LeastAccuracy * Vectors.Dot(step, step)) + (Deviations * Surrogate.NoiseRatio);

    /// <summary>
    /// Whether the variables' effects cancel along a direction, as on a level face of a linear problem or in a fit with parameters
    /// to spare. Each residual counts alone, since one that is very steep would excuse the rest.
    /// </summary>
    private bool IsLevel(double[] direction)
    {
        double[] changes = Models.Gradients.Combination(direction), effects = new double[changes.Length];
        for (int j = 0; j < direction.Length; j++)
        {
            Vectors.AddScaled(effects, Math.Abs(direction[j]), [.. Models.Gradients[j].ToArray().Select(Math.Abs)]);
        }

        double error = Significance.AboveNoise * Surrogate.SlopeError(direction), effect = Vectors.Dot([.. active.Multipliers.Select(Math.Abs)], effects);
        return isNoisy ? !IsStiff
            : isFit ? Enumerable.Range(0, model.Merit.Terms).All(i => Math.Abs(changes[i]) <= (Cancellation * effects[i]) + (error * Models.Amplitudes[i]))
                && error * model.Merit.NormOfTerms(Models.Amplitudes) <= Thresholds.LeastAccuracy * model.Merit.NormOfTerms(effects)
            : Math.Abs(Vectors.Dot(free.Slopes, direction)) <= (error * free.Amplitude) + (Cancellation * Cancellation * effect)
                && error * free.Amplitude <= Cancellation * effect;
    }

    /// <summary>
    /// Whether the reduction that is left, with what the slopes' errors could hide, pins the variables or is out of reach; and whether
    /// the values resolve each variable to a small part of its size, without which that size may be far too small.
    /// </summary>
    private (bool Pins, bool IsResolved) Pins(List<(double Curvature, double[] Direction)> curved)
    {
        double[] spreads = new double[model.Dimension], inverseSizes = [.. model.Domain.Sizes.ToArray().Select(size => 1 / size)];
        double reduction = 0;
        foreach ((double curvature, double[] direction) in curved)
        {
            double slope = Vectors.Dot(free.Slopes, direction), error = isFit ? 0 : free.Amplitude * Surrogate.SlopeError(direction);
            reduction += ((slope * slope) + (error * error)) / (2 * curvature);
            spreads = [.. spreads.Select((spread, j) => double.Hypot(spread, direction[j] / inverseSizes[j] / Math.Sqrt(curvature)))];
        }

        (DescentProblem problem, double share, double value) = (model.Problem, model.Thresholds.Neighbourhood, model.Merit.Objective(model.Centre.Values));
        double widest = Vectors.MaxWeighted(spreads, inverseSizes), hidden = isNoisy ? Significance.Clear * model.Thresholds.Significant
            : problem.ValueTolerance is null ? visible : model.Thresholds.Significant;

        // A misfit has a natural zero, so eight of its digits are enough, unless they leave a variable loose.
        bool pins = reduction <= hidden || (isNoisy && !isFit && !IsStiff)
            || (isFit && reduction <= share * share * value && Math.Sqrt(2 * reduction) * widest <= Thresholds.LeastAccuracy)
            || Pinning.Holds(model.Centre.Point, spreads, inverseSizes, reduction, value, share, problem.PointTolerance is null ? share * share : share);
        return (pins, Math.Sqrt(2 * visible) * widest <= (isNoisy ? 1 : Thresholds.LeastAccuracy));
    }
}

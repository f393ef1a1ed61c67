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

    /// <summary>A direction is soft if its curvature is below this share of the steepest.</summary>
    private const double SoftShare = 0.05;

    /// <summary>Nothing changes along a direction if its variables' effects cancel to this share.</summary>
    private const double Cancellation = 1e-4;

    private readonly bool isNoisy = model.Thresholds.IsNoisy, isFit = model.Merit.Loss.IsQuadratic;
    private readonly double visible = model.Thresholds.Visible, rounding = model.Thresholds.RoundingError();

    private Surrogate Surrogate => model.Surrogate;

    private OutputModels Models => model.Surrogate.Models;

    /// <summary>
    /// Whether the curvature dwarfs the slopes that balance here, or in a fit one residual's change dwarfs a typical one's.
    /// Shape then passes for noise, and the models' small errors in the steep part hide the rest.
    /// </summary>
    private bool IsStiff
    {
        get
        {
            double[] effects = Effects([.. Enumerable.Repeat(1.0, model.Dimension)])[..model.Merit.Terms];
            double[] sorted = [.. effects.Where(effect => effect > 0).Order()];
            return isFit ? ShortStep * effects.Zip(Models.Amplitudes, Math.Max).Max() > sorted.ElementAtOrDefault((sorted.Length - 1) / 2)
                : Thresholds.LeastAccuracy * free.Amplitude > model.Thresholds.Scale + rounding;
        }
    }

    /// <param name="step">The models' best short step.</param>
    /// <param name="mayProbe">Whether a curvature that is not known is worth a sample.</param>
    public Finding Examine(TrialStep step, bool mayProbe)
    {
        if ((isFit && WeakVariables() is [_, ..]) || ((isNoisy ? Surrogate.Noise.IsMeasured : isFit) && IsStiff))
        {
            return new Finding.Doubt(WeakVariables());
        }

        List<(double Curvature, double[] Direction)> curved = [];
        List<double[]> level = [], unknown = [];
        (double Curvature, double[] Direction)[] curvatures = free.Curvatures();
        double steepest = curvatures.LastOrDefault().Curvature;
        foreach ((double modelled, double[] direction) in curvatures)
        {
            double curvature = Math.Max(GaussNewton(direction), IsEstablished(modelled, direction) && modelled > Thresholds.TinyStep * Effect(direction) ? modelled : 0);
            double[] probe = Vectors.Times(ProbeLength(modelled), direction);

            // Along a curved valley the models may take its walls' curvature for the floor's, until a sample there says otherwise.
            bool isSoft = !isFit && !isNoisy && curvature < SoftShare * Math.Max(steepest, free.Amplitude);
            if (isSoft && curvature > 0 && curvature < SoftShare * steepest && Effect(direction) < Thresholds.LeastAccuracy * steepest)
            {
                // No constraint is at work here, and the method for one value knows such valleys.
                return new Finding.Doubt(WeakVariables());
            }

            if (curvature > 0 && (!isSoft || IsSampled(probe)))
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
            : (unknown.Count > 0 || level.Count > 0 || !isResolved) && WeakVariables(model.Merit.HasObjective ? [.. level, .. unknown] : []) is [_, ..] weak ? new Finding.Doubt(weak)
            : unknown.Count == 0 && pins && (isResolved || isNoisy) ? new Finding.Minimum { Level = isFit && !isNoisy && level.Count == 0 ? NearlySingular() : [.. level.Select(each => Vectors.Times(1 / Vectors.Norm(each), each))] }
            : unknown.Count == 0 && step.Gain > visible ? new Finding.Gain(step, model.Thresholds.Neighbourhood)
            : new Finding.Doubt([]) { Level = NearlySingular() };
    }

    /// <summary>The free variables whose effect on every output that counts is within its error, or next to nothing beside the others'.</summary>
    /// <param name="level">Steps that show no curvature. A variable that they all but span is weak too.</param>
    public int[] WeakVariables(params double[][] level)
    {
        double error = Significance.AboveNoise * Surrogate.Weights.Norm(Models.Amplitudes) * Math.Min(Surrogate.GradientError, model.Thresholds.Neighbourhood);
        double[] effects = [.. Surrogate.Slopes.Select((slope, j) => slope + (model.Merit.Loss.HasResiduals ? 0 : Surrogate.Metric.Bends[j]))];
        double others = model.Merit.Loss.HasResiduals ? model.Merit.NormOfTerms(model.Centre.Values) : effects.Max();
        double least = Math.Max(Cancellation * others, Math.Min(Math.Max(error, Surrogate.Weights.Norm(Surrogate.Noise.Levels)), Thresholds.LeastAccuracy * effects.Max()));
        return [.. Enumerable.Range(0, model.Dimension).Where(j => (!(effects[j] > least) || level.Sum(each => each[j] * each[j] / Vectors.Dot(each, each)) > 1 - Thresholds.LeastAccuracy) && !searched.ContainsKey(j) && Enumerable.Range(0, free.Basis.RowCount).Any(a => free.Basis[a, j] != 0))];
    }

    /// <summary>In a fit, the directions in which the variables' effects cancel to more digits than differences have.</summary>
    public double[][] NearlySingular() => !isFit || isNoisy ? [] :
    [
        .. from each in free.Curvatures()
           where model.Merit.NormOfTerms(Models.Gradients.Combination(each.Direction)) < Thresholds.NearlyFeasible * Vectors.Norm(Surrogate.Slopes)
           select each.Direction,
    ];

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
            curvature * length * length / 2 > (Deviations * Error(Vectors.Times(length, direction))) + rounding
                + (free.ErrorOfExactCurvature * length * length));

    /// <summary>For each output, what the variables of a direction would change it by if none undid another.</summary>
    private double[] Effects(double[] direction)
    {
        double[] effects = new double[model.Merit.Outputs];
        for (int j = 0; j < direction.Length; j++)
        {
            Vectors.AddScaled(effects, Math.Abs(direction[j]), [.. Models.Gradients[j].ToArray().Select(Math.Abs)]);
        }

        return effects;
    }

    private double Effect(double[] direction) => Vectors.Dot([.. active.Multipliers.Select(Math.Abs)], Effects(direction));

    private double Error(double[] step) => isFit ? model.Thresholds.ModelError(step, active.Multipliers) : free.Amplitude * Models.ErrorAt(step);

    /// <summary>Whether samples already fix the curvature along a step, so that one more would tell little.</summary>
    private bool IsSampled(double[] step) => Math.Min(Models.ErrorAt(step), Models.ErrorAt(Vectors.Times(-1, step)))
        <= (Thresholds.LeastAccuracy * Vectors.Dot(step, step)) + (Deviations * Surrogate.NoiseRatio);

    /// <summary>
    /// Whether the variables' effects cancel along a direction, as on a level face of a linear problem or in a fit with parameters
    /// to spare. Each residual counts alone, since one that is very steep would excuse the rest.
    /// </summary>
    private bool IsLevel(double[] direction)
    {
        double[] changes = Models.Gradients.Combination(direction), effects = Effects(direction);
        double error = Significance.AboveNoise * Surrogate.SlopeError(direction), effect = Effect(direction);
        return isNoisy ? (isFit ? !IsStiff : Thresholds.LeastAccuracy * free.Amplitude <= effect + (Significance.Clear * visible) || (!IsStiff && Thresholds.TinyStep * free.Amplitude < visible))
            : isFit ? Enumerable.Range(0, model.Merit.Terms).All(i => Math.Abs(changes[i]) <= (Cancellation * effects[i]) + (error * Models.Amplitudes[i]))
                && error * model.Merit.NormOfTerms(Models.Amplitudes) <= Thresholds.LeastAccuracy * model.Merit.NormOfTerms(effects)
            : Math.Abs(Vectors.Dot(free.Slopes, direction)) - rounding <= (error * free.Amplitude) + ((model.Merit.HasObjective ? Cancellation * Cancellation : Thresholds.NearlyFeasible) * effect)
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

namespace Gradless;

/// <summary>A trust-region method on models of every output. docs/trust-region.md explains it.</summary>
internal sealed class TrustRegionDescent : Descent
{
    private readonly DescentProblem problem;
    private readonly Domain domain;
    private readonly SampleSet samples;
    private readonly Surrogate surrogate;
    private readonly Merit merit;
    private readonly StepFinder finder;
    private readonly AxisSampler axes;
    private readonly ModelErrors detector;
    private readonly StoppingTests tests;
    private readonly PlateauSearch plateaus;
    private double radius, cap;
    private bool failed, tiny, lastGood, triedOrigin, restart;
    private int probes, lifts, side = 1, progressAt, restarts;
    private Sample? progressFrom, restartFrom;

    public TrustRegionDescent(DescentProblem problem)
    {
        this.problem = problem;
        domain = new Domain(problem);
        samples = new SampleSet(problem, domain);
        surrogate = new Surrogate(problem, domain, samples);
        merit = new Merit(problem.Roles, [.. problem.Roles.Limits, .. problem.VariableConstraints?.Limits ?? []]);
        finder = new StepFinder(domain, samples, surrogate, merit);
        axes = new AxisSampler(domain, samples, surrogate.Noise, merit);
        detector = new ModelErrors(domain, samples, surrogate);
        tests = new StoppingTests(problem, domain, samples, surrogate, merit, finder);
        plateaus = new PlateauSearch(problem, domain, samples, surrogate.Noise, merit);
    }

    public override double Noise => surrogate.Noise.Exists ? tests.MeritNoise : double.NaN;

    public override double[]? NoiseLevels => surrogate.Noise.Exists ? surrogate.Noise.Levels[..problem.Roles.Count] : null;

    public override double[]? LearntSizes => domain.Sizes;

    public override double[]? Multipliers => Iterations > 0 ? [.. finder.Multipliers.Skip(merit.Terms).Select(multiplier => 0 - multiplier)] : null;

    public override Sample? Estimate => surrogate.Noise.IsMeasured || (Verdict is not null && merit.Limits.Length > 0)
        ? new(samples.Centre.Point, samples.Centre.Values[..problem.Roles.Count])
        : null;

    public override void WriteDerivatives(Span<double> gradient, Span<double> diagonal)
    {
        if (Iterations == 0)
        {
            return;
        }

        int n = problem.Dimension;
        double[] slopes = [.. finder.Multipliers.Select((multiplier, i) => i < merit.Terms ? multiplier : 0)];
        var hessian = new Matrix(n, n);
        surrogate.Models.AddHessian(new double[n], slopes, hessian);
        for (int j = 0; j < n; j++)
        {
            ReadOnlySpan<double> column = surrogate.Models.Gradients[j][..merit.Terms];
            gradient[j] = Vectors.Dot(column, slopes) / domain.Sizes[j];
            diagonal[j] = (hessian[j, j] + (problem.Roles.IsQuadratic ? 2 * Vectors.Dot(column, column) : 0)) / domain.Sizes[j] / domain.Sizes[j];
        }
    }

    public override IEnumerable<PointSet> Steps() => Stages().SelectMany(stage => stage);

    private Sample Centre => samples.Centre;

    private IEnumerable<IEnumerable<PointSet>> Stages()
    {
        if (IsPerfect())
        {
            yield break;
        }

        surrogate.Fit();
        if (surrogate.GradientError > 1)
        {
            yield return axes.Frame();
        }

        Begin();
        while (Verdict is null)
        {
            Refit();
            if (IsPerfect() || IsUnbounded())
            {
                yield break;
            }

            Iterations++;
            yield return Iterate();
            if (detector.SuspectsNoise && Verdict is null)
            {
                bool before = surrogate.Noise.IsMeasured;
                yield return detector.Confirm();
                if (!before && surrogate.Noise.IsMeasured)
                {
                    surrogate.Fit();
                    surrogate.Fit();
                    (radius, progressAt) = (Math.Max(radius, NoiseDistance()), samples.Evaluations);
                }
            }

            if (restart)
            {
                samples.ForgetAllButCentre();
                yield return axes.FindSizes(Enumerable.Range(0, problem.Dimension));
                Begin();
            }
        }
    }

    private void Begin()
    {
        foreach (Sample sample in samples.All)
        {
            surrogate.Noise.See(sample);
        }

        (radius, cap, failed, tiny, restart, probes, lifts, progressAt) = (0.5, 0.6, false, false, false, 0, 0, samples.Evaluations);
        surrogate.Metric.Reset();
        surrogate.Fit();
        finder.Calibrate();
    }

    private bool IsPerfect()
    {
        if (problem.Roles.HasResiduals && problem.Roles.Objective(Centre.Values) == 0 && merit.IsFeasible(Centre.Values))
        {
            Verdict = new Verdict(MinimizeStatus.Converged, "Converged: every residual is zero.");
        }

        return Verdict is not null;
    }

    private bool IsUnbounded()
    {
        double first = problem.Roles.Objective(problem.Start.Values), now = problem.Roles.Objective(Centre.Values);
        double growth = 0;
        for (int j = 0; j < problem.Dimension; j++)
        {
            growth = Math.Max(growth, Math.Abs(Centre.Point[j]) / Math.Max(1, Math.Max(problem.Sizes[j], Math.Abs(problem.Start.Point[j]))));
        }

        if (!problem.Roles.HasResiduals && (growth > 1e40 || now < -1e140) && now < first && merit.Violation(Centre.Values) < 1e-3)
        {
            Verdict = Verdict.Of(MinimizeStatus.Unbounded, $"Unbounded: the value keeps improving, by {first - now:G3} so far, with no sign of an end.");
        }

        return Verdict is not null;
    }

    private void Refit()
    {
        // Under noise a sample must be clearly better than the models' value at the centre, since the lowest of many is a lucky draw.
        double noise = surrogate.Noise.IsMeasured ? tests.MeritNoise : 0;
        double lowest = noise > 0 ? Math.Min(merit.Of(Centre.Values), merit.Of(surrogate.Models.Centre)) - (4 * noise) : merit.Of(Centre.Values);
        foreach (Sample sample in samples.All)
        {
            double value = merit.Of(sample.Values);
            if (value < lowest)
            {
                lowest = value;
                MoveTo(sample);
            }
        }

        domain.Follow(Centre.Point);
        surrogate.Fit();
        if (ShrinkSizes())
        {
            surrogate.Fit();
        }

        finder.Calibrate();
    }

    private void MoveTo(Sample sample)
    {
        if (surrogate.Noise.IsMeasured && problem.Roles.HasResiduals)
        {
            double fall = Vectors.Norm(sample.Values.AsSpan(0, merit.Terms)) / Vectors.Norm(Centre.Values.AsSpan(0, merit.Terms));
            surrogate.Noise.Shrink(fall < 1 ? fall : 1);
        }

        samples.Centre = sample;
    }

    private bool ShrinkSizes()
    {
        int n = problem.Dimension;
        double reference = surrogate.Weights.Norm(Centre.Values);
        bool shrunk = false;
        double Bend(int j) => problem.Roles.HasResiduals ? 0 : surrogate.Metric.Bends[j];
        for (int j = 0; j < n; j++)
        {
            double share = Math.Min(1, Math.Abs(Centre.Point[j]) / domain.Sizes[j]);
            reference = Math.Max(reference, 1 * share * (surrogate.Slopes[j] + (share * Bend(j))));
        }

        reference *= 30;
        for (int j = 0; j < n && reference > 0 && surrogate.GradientError < 1; j++)
        {
            double share = Math.Max(Math.Abs(Centre.Point[j]) / domain.Sizes[j], Math.Min(reference / surrogate.Slopes[j], Math.Sqrt(reference / Bend(j))));
            if (share < 0.5)
            {
                domain.Resize(j, share * domain.Sizes[j], Centre.Point[j]);
                surrogate.Metric.Bends[j] *= share * share;
                shrunk = true;
            }
        }

        return shrunk;
    }

    private double NoiseDistance() => surrogate.Noise.Exists ? Math.Min(1 * Binary.Exp2(Binary.Log2(surrogate.NoiseRatio) / 3), 0.3) : 0;

    private double NoiseError() => surrogate.Noise.Exists ? 3 * Math.Sqrt(surrogate.NoiseRatio) : 0;

    private IEnumerable<PointSet> Iterate()
    {
        double error = surrogate.GradientError;
        if ((error > 1e3 || (failed && error > Math.Max(3 * radius, NoiseError()))) && probes <= 2 * problem.Dimension + 2)
        {
            failed = false;
            return Probe(Math.Max(0.1 * Math.Min(radius, 0.5), 0.3 * NoiseDistance()));
        }

        TrialStep step = finder.Find(radius);
        double gain = Gain(step), noise = tests.MeritNoise, accuracy = tests.Accuracy, rounding = tests.RoundingError();
        if (problem.Roles is { Aggregate: Aggregate.Huber, IsQuadratic: false } && (gain <= 1e-4 * tests.Scale + rounding + noise) && error < 0.1)
        {
            double[] sizes = [.. Centre.Values.Take(merit.Terms).Select(Math.Abs).Order().Skip(Math.Min(problem.Dimension, merit.Terms - 1))];
            problem.Roles.HuberThreshold = Math.Max(1.345 / 0.6745 * sizes[sizes.Length / 2], 1e-12 * sizes[^1]);
            (radius, merit.Penalty) = (Math.Max(radius, 0.1), 0);
            return [];
        }

        if (progressFrom is null || merit.Of(progressFrom.Values) - merit.Of(Centre.Values) > Math.Max(3 * noise, 100 * (tests.Tolerance + rounding)))
        {
            (progressFrom, progressAt, lifts) = (Centre, samples.Evaluations, 0);
        }

        bool isQuiet = noise <= 1e-5 * tests.Scale;
        if (noise > 0 && gain < 1 * noise && gain > tests.Tolerance || (noise > 0 && !isQuiet && gain <= tests.Tolerance))
        {
            int patience = (int)((isQuiet ? 1.5 : 10) * (problem.Dimension + 1));
            return samples.Evaluations - progressAt >= patience ? Conclude(step, isQuiet ? MinimizeStatus.Converged : MinimizeStatus.NoiseLimited) : Average(step);
        }

        bool settled = !(gain > rounding) || (gain <= tests.Tolerance && (step.Length <= 10 * accuracy)) || step.Length <= (problem.PointTolerance ?? 0)
            || (tiny && step.Length <= 1e-7) || radius < 1e-12;
        if (!settled)
        {
            return TryStep(step, gain);
        }

        bool isExact = problem.Roles.HasResiduals && lastGood && problem.Roles.Objective(Centre.Values) <= 100 * rounding;
        if (error > Math.Max(3 * accuracy, NoiseError()) && probes <= 2 * problem.Dimension + 2 && !isExact)
        {
            return Probe(Math.Max(0.5 * accuracy, 0.3 * NoiseDistance()));
        }

        if (radius < 10 * accuracy && !isExact)
        {
            step = finder.Find(10 * accuracy);
            gain = Gain(step);
            if (step.Length > 0.1 * accuracy && gain > (30 * tests.Tolerance) + rounding + noise)
            {
                (radius, tiny) = (10 * accuracy, false);
                return lifts++ < 2 ? TryStep(step, gain) : Conclude(step, MinimizeStatus.Stalled);
            }
        }

        for (double wide = 0.3; wide > Math.Max(radius, 10 * accuracy) && !isExact && lifts < 4; wide /= 30)
        {
            TrialStep far = finder.Find(wide);
            if (far.Length > 10 * accuracy && Gain(far) > (30 * tests.Tolerance) + rounding + noise + (2 * tests.ModelError(far.Point)))
            {
                (radius, tiny, lifts) = (wide, false, lifts + 1);
                return TryStep(far, Gain(far));
            }

            if (far.Length < 0.5 * wide) { break; }
        }

        step = finder.Find(Math.Max(Math.Min(radius, 0.5), 10 * accuracy));
        return Conclude(step, !isExact && (noise == 0 || gain > 1e-3 * tests.Scale + 100 * noise) && tests.IsRough(detector.SlopeError) ? MinimizeStatus.Stalled : MinimizeStatus.Converged);
    }

    private double Gain(TrialStep step) => merit.Of(surrogate.Models.Centre) - merit.Of(step.Values);

    private IEnumerable<PointSet> Evaluate(List<double[]> points, double[] around, double distance)
    {
        foreach (double[] probe in points.Count < problem.BatchSize || points.Count == 0 ? surrogate.Probes(around, distance, side) : [])
        {
            if (!points.Exists(point => point.AsSpan().SequenceEqual(probe)))
            {
                points.Add(probe);
            }

            if (points.Count >= problem.BatchSize)
            {
                break;
            }
        }

        foreach (PointSet set in samples.Evaluate(points))
        {
            yield return set;
        }

        if (samples.Answers[0] is { } first)
        {
            surrogate.Noise.See(first);
            detector.Observe(first);
        }
    }

    private IEnumerable<PointSet> Probe(double distance)
    {
        probes++;
        foreach (PointSet points in Evaluate([], Centre.Point, Math.Max(distance, 4 * domain.Resolution(Centre.Point))))
        {
            yield return points;
        }

        if (samples.Answers[0] is null)
        {
            radius *= side < 0 ? 0.5 : 1;
            side = -side;
        }
    }

    private IEnumerable<PointSet> Average(TrialStep step)
    {
        double reach = NoiseDistance();
        if (Gain(step) > 0)
        {
            foreach (PointSet points in TryStep(step, Gain(step)))
            {
                yield return points;
            }

            surrogate.Fit();
        }

        radius = Math.Max(radius, 0.3 * reach);
        for (int k = 0; k < 1; k++)
        {
            side = Scatter.Signed(samples.Evaluations) > 0 ? 1 : -1;
            foreach (PointSet points in Probe(reach))
            {
                yield return points;
            }
            if (k + 1 < 1) { surrogate.Fit(); }
        }

        (probes, failed) = (0, false);
    }

    private IEnumerable<PointSet> TryStep(TrialStep step, double gain)
    {
        double noise = tests.MeritNoise, now = merit.Of(surrogate.Noise.Exists ? surrogate.Models.Centre : Centre.Values);
        List<TrialStep> steps = [step];
        double penalty = merit.Penalty;
        foreach (double factor in problem.BatchSize > 2 ? (double[])[0.3, 3] : [])
        {
            if (steps.Count < problem.BatchSize / 2 + 0 && (factor < 1 || step.Length > 0.9 * radius))
            {
                steps.Add(finder.Find(factor * step.Length));
            }
        }

        merit.Penalty = penalty;
        List<double[]> points = [.. steps.Select(each => each.Point)];
        if (!triedOrigin && IsNearOrigin(step.Point))
        {
            triedOrigin = true;
            points.Add(domain.PointAt(new double[problem.Dimension], new double[problem.Dimension]));
        }

        foreach (PointSet set in Evaluate(points, step.Point, Math.Max(0.1 * step.Length, Math.Max(0.3 * NoiseDistance(), 0.5 * tests.Accuracy))))
        {
            yield return set;
        }

        int best = 0;
        double ValueOf(int k) => samples.Answers[k] is { } sample ? merit.Of(sample.Values) : double.PositiveInfinity;
        for (int k = 1; k < steps.Count; k++)
        {
            best = ValueOf(k) < ValueOf(best) ? k : best;
        }

        (step, gain) = (steps[best], best == 0 ? gain : Gain(steps[best]));
        double allowance = 2 * noise, ratio = (now - ValueOf(best) + allowance) / (gain + allowance), length = step.Length;
        failed = !(ratio >= 0.1);
        lastGood = ratio > 0.7;
        tiny = length <= 1e-7 && !(problem.Roles.HasResiduals && ValueOf(best) < 0.1 * now);
        bool accurate = samples.Answers[best] is { } got && surrogate.Weights.Distance(got.Values, step.Values) < 0.003 * surrogate.Weights.Distance(got.Values, Centre.Values);
        cap = accurate && length > 0.9 * cap ? cap * 3 : accurate ? cap : 0.6;
        radius = ratio > 0.7 ? Math.Max(radius / 2, 2.5 * length) : !failed ? Math.Max(radius / 2, length)
            : length * (surrogate.GradientError > 3 * length && samples.Answers[best] is not null ? 0.8 : 0.5);
        radius = Math.Min(radius, failed && gain <= tests.Tolerance ? 10 * tests.Accuracy : cap);
        if (!failed && length > 10 * tests.Accuracy || gain > 100 * tests.Tolerance)
        {
            probes = 0;
        }

        if (!failed && noise > 0)
        {
            MoveTo(samples.Answers[best]!);
        }

        surrogate.LearnMetric();
    }

    private bool IsNearOrigin(double[] point)
    {
        for (int j = 0; j < point.Length; j++)
        {
            if (Math.Abs(point[j]) > 1e-5 * problem.Sizes[j])
            {
                return false;
            }
        }

        return true;
    }

    private IEnumerable<PointSet> Restore()
    {
        for (int attempt = 0; attempt < 12 && !merit.IsFeasible(Centre.Values); attempt++)
        {
            double violation = merit.Violation(Centre.Values), penalty = merit.Penalty;
            double[] multipliers = [.. finder.Multipliers];
            TrialStep? step = null;
            for (double reach = 3 * violation; step is null && reach < 1e5 * violation && reach < 0.1; reach *= 30)
            {
                step = finder.Find(Math.Max(reach, 2 * domain.Resolution(Centre.Point)));
                step = merit.Violation(step.Values) < 0.1 * violation || merit.IsFeasible(step.Values) ? step : null;
            }

            multipliers.CopyTo(finder.Multipliers, 0);
            merit.Penalty = penalty;
            if (step is null)
            {
                yield break;
            }

            foreach (PointSet points in samples.Evaluate([step.Point]))
            {
                yield return points;
            }

            if (samples.Answers[0] is { } answer && (merit.IsFeasible(answer.Values) || merit.Violation(answer.Values) < violation))
            {
                samples.Centre = answer;
            }

            finder.MarginFactor *= merit.Violation(Centre.Values) < 0.1 * violation ? 1 : 2;
            if (!merit.IsFeasible(Centre.Values))
            {
                surrogate.Fit();
                finder.Calibrate();
            }
        }
    }

    private IEnumerable<PointSet> Conclude(TrialStep step, MinimizeStatus status)
    {
        double gain = Math.Max(0, Gain(step)), noise = tests.MeritNoise;
        foreach (PointSet points in Restore())
        {
            yield return points;
        }

        double least = (30 * tests.Tolerance) + (10 * tests.RoundingError()) + (Significance.Significant * noise);
        if (status == MinimizeStatus.Stalled && restarts < 20 && (restartFrom is null || merit.Of(restartFrom.Values) - merit.Of(Centre.Values) > 1e4 * least))
        {
            (restartFrom, restart) = (Centre, true);
            restarts++;
            yield break;
        }

        foreach (PointSet points in plateaus.Steps([.. tests.WeakVariables()], least))
        {
            yield return points;
        }

        if (plateaus.Better is { } better)
        {
            (samples.Centre, restart) = (better, true);
            yield break;
        }

        if (!merit.IsFeasible(Centre.Values))
        {
            merit.HasNoRoom = true;
            merit.Publish();
            merit.HasNoRoom = merit.IsFeasible(Centre.Values);
            merit.Publish();
        }

        string Names(List<int> variables) => string.Join(", ", variables.Select(j => $"x[{problem.UserIndices?[j] ?? j}]"));
        bool failsNearby = samples.Failures.Count > 0 && Vectors.MaxAbs(domain.StepBetween(Centre.Point, samples.Failures[^1].Point)) < 30 * tests.Accuracy
            && samples.Failures.Count(failure => Vectors.MaxAbs(domain.StepBetween(Centre.Point, failure.Point)) < 30 * tests.Accuracy) > 1;
        Verdict = !merit.IsFeasible(Centre.Values)
            ? new Verdict(MinimizeStatus.Infeasible, "Infeasible: no point that meets the constraints was found, and no step from here lessens their violation.")
            : plateaus.OnPlateau.Count > 0
            ? new Verdict(MinimizeStatus.Stalled, $"Stalled: {Names(plateaus.OnPlateau)} does not affect the value here, though it does elsewhere. This may be a plateau, so try another start.")
            : status == MinimizeStatus.NoiseLimited
            ? Verdict.Of(status, $"Limited by noise: the values vary by about {noise:G2}, which hides any further gain.")
            : status == MinimizeStatus.Stalled
            ? new Verdict(status, failsNearby ? "Stalled: the function fails just beyond this point." : "Stalled: no step helps, yet the outputs are not smooth here. This may be a kink or a jump.")
            : Verdict.Of(status, $"Converged: about {gain:G2} is left to gain.{(plateaus.Idle.Count > 0 ? $" The value does not seem to depend on {Names(plateaus.Idle)}." : "")}");
    }
}

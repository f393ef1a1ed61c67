namespace Gradless;

/// <summary>
/// The estimate with no step given: a step search along each axis, then the mixed derivatives, then the frame of another basis.
/// docs/derivatives.md explains it.
/// </summary>
/// <param name="problem">What to find.</param>
/// <param name="remaining">How many evaluations may still be asked for.</param>
internal sealed class AutomaticSteps(DerivativeProblem problem, Func<int> remaining)
{
    private readonly double[] centre = problem.Point;
    private readonly DerivativeOptions options = problem.Options;

    /// <summary>What was found for each output. It is empty until <see cref="Steps"/> has ended.</summary>
    public Findings[] Findings { get; private set; } = [];

    private AccuracyTarget Target =>
        options.Model == Model.Linear ? AccuracyTarget.Linear : problem.SecondOrder ? AccuracyTarget.Quadratic : AccuracyTarget.SlopeAlone;

    public IEnumerable<PointSet> Steps()
    {
        int frameCost = FrameCost();
        PointList first = new PointList(centre.Length).Only(centre);
        if (problem.Values is null)
        {
            yield return first;
        }

        double[] values = problem.Values ?? [.. first.Values];
        NoiseFloor[] outputs = [.. values.Select((value, k) => new NoiseFloor(value, problem.NoiseLevels?[k] ?? options.Noise))];
        var scheduler = new LineScheduler(problem, remaining, outputs);
        int reserve = frameCost + MixedShare(remaining() - frameCost), start = FirstStep(outputs[0], remaining() - reserve);
        LineEstimator[] axes = [.. Enumerable.Range(0, centre.Length).Select(i => Axis(i, outputs, start))];
        foreach (PointSet points in scheduler.Run(axes, reserve))
        {
            yield return points;
        }

        Findings[] findings = [.. outputs.Select((floor, output) => Collect(axes, output, floor))];
        IEnumerable<PointSet> mixed = options.FullHessian && !double.IsNaN(values[0])
            ? new MixedDerivatives(problem, axes, outputs, findings[0]).Run(scheduler, frameCost)
            : [];
        IEnumerable<PointSet> frame = options.Basis == Basis.Coordinate ? [] : ScaledFrame.Run(problem, remaining, axes, findings);
        foreach (PointSet points in mixed.Concat(frame))
        {
            yield return points;
        }

        Findings = findings;
    }

    /// <summary>The evaluations to set aside for the frame of another basis: none if the axes would then lack a pair each.</summary>
    private int FrameCost()
    {
        int count = options.Basis == Basis.Coordinate ? 0 : new Frame(options.Basis, centre.Length, 1, -1, options.Model).Count;
        return remaining() > count + (2L * centre.Length) ? count : 0;
    }

    /// <summary>The evaluations that the axes must leave for the mixed derivatives: their usual share of whatever there is.</summary>
    private int MixedShare(double left)
    {
        double n = centre.Length, pairs = options.FullHessian ? Triangle.Count(centre.Length) : 0;
        double usual = AccuracyTarget.Mixed.Points * pairs, share = left * usual / (usual + (Target.Points * n));

        // Every line needs two points for a curvature, and the axes come first.
        return (int)Math.Max(0, Math.Min(Math.Clamp(share, 2 * pairs, usual), left - (2 * n)));
    }

    /// <summary>
    /// The first step, as a power of two times the variable's size. A fit to fewer points has more truncation error,
    /// so it starts shorter, unless there is already a sign of noise.
    /// </summary>
    private int FirstStep(NoiseFloor output, int evaluations)
    {
        const int ForFourPoints = -11, ForTwoPoints = -14, ForOnePoint = -20;
        bool isNoisy = default(Rounding).With(output.FirstValue).IsRounded || output.Stated > 0;
        return isNoisy ? StepSequence.UsualStart : Math.Min(Target.Points, evaluations / centre.Length) switch
        {
            >= 6 => StepSequence.UsualStart,
            >= 4 => ForFourPoints,
            >= 2 => ForTwoPoints,
            _ => ForOnePoint,
        };
    }

    private LineEstimator Axis(int i, NoiseFloor[] outputs, int start)
    {
        Box box = problem.Box;
        double size = problem.Sizes?[i] ?? (centre[i] != 0 ? Math.Abs(centre[i]) : Math.Min(1, box.Upper(i) - box.Lower(i)));
        var line = new Line(box, new LineComponent(i, centre[i], 1, problem.Grid));
        return new LineEstimator(new StepSequence(new SampledLine(line, outputs, options.Ratio > 0), size, start), outputs, Target);
    }

    private Findings Collect(LineEstimator[] axes, int output, NoiseFloor floor)
    {
        var found = new Findings(centre.Length, options.FullHessian && output == 0) { Value = floor.FirstValue };
        if (double.IsNaN(found.Value))
        {
            found.Warn(DerivativeWarningKind.Failed);
            return found;
        }

        double noiseSum = 0;
        int fitted = 0;
        for (int i = 0; i < axes.Length; i++)
        {
            LineDerivatives along = axes[i].Read(output);
            (found.Gradient[i], found.GradientError[i]) = along.Slope;
            (found.Diagonal[i], found.DiagonalError[i]) = Target.Curvature ? along.Curvature : Measured.Unknown;
            if (along.Fit.Points > 0)
            {
                noiseSum += axes[i].Samples.NoiseAtCentre(along.Fit, output);
                fitted++;
            }

            if (along.Warning is { } warning)
            {
                found.Warn(warning, i);
            }
        }

        // Stated noise stands, unless the values plainly have more.
        double measured = noiseSum / fitted;
        found.Noise = floor.Stated is { } stated && !Significance.IsSignificant(measured, stated) ? stated : measured;
        if (floor.IsSingle)
        {
            CoverRoundedPoint(found);
        }

        return found;
    }

    /// <summary>
    /// A function in single precision may round the whole point, and the move δ_j of another variable changes slope i by H_ij·δ_j.
    /// That matters near a minimum, where the slope is small and |H_ij| ≤ √(H_ii·H_jj).
    /// </summary>
    private void CoverRoundedPoint(Findings found)
    {
        double[] roots = [.. found.Diagonal.Select(curvature => double.IsFinite(curvature) ? Math.Sqrt(Math.Abs(curvature)) : 0)];
        double[] shifts = [.. centre.Select((x, j) => float.IsFinite((float)x) ? roots[j] * Math.Abs(x - (float)x) : 0)];
        double total = shifts.Sum();
        for (int i = 0; i < roots.Length; i++)
        {
            found.GradientError[i] += roots[i] * (total - shifts[i]);
        }
    }
}

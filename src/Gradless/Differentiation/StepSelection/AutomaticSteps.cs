namespace Gradless;

/// <summary>The estimate with no step given. docs/derivatives.md explains it.</summary>
internal sealed class AutomaticSteps(DerivativeProblem problem, Func<int> remaining)
{
    private readonly double[] centre = problem.Point;
    private readonly Box box = problem.Box;
    private readonly DerivativeOptions options = problem.Options;
    private int budget;

    /// <summary>What was found for each output. It is empty until <see cref="Steps"/> has ended.</summary>
    public Findings[] Findings { get; private set; } = [];

    private Ambition Ambition => options.Model == Model.Linear ? Ambition.Linear : problem.SecondOrder ? Ambition.Quadratic : Ambition.SlopeAlone;

    public IEnumerable<PointSet> Steps()
    {
        budget = remaining();
        PointList first = new PointList(centre.Length).Only(centre);
        if (problem.Values is null)
        {
            yield return first;
        }

        double[] values = problem.Values ?? [.. first.Values];
        NoiseFloor[] outputs = [.. values.Select((value, k) => new NoiseFloor(value, problem.NoiseLevels?[k] ?? options.Noise))];
        Findings[] findings = [.. values.Select((value, k) => new Findings(centre.Length, options.FullHessian && k == 0) { Value = value })];

        var survey = new Survey(problem, remaining, outputs);
        int reserve = Reserve(), start = FirstReach(outputs[0], remaining() - reserve);
        Probe[] axes = [.. Enumerable.Range(0, centre.Length).Select(i => Axis(i, outputs, start))];
        foreach (PointSet points in survey.Run(axes, reserve))
        {
            yield return points;
        }

        for (int output = 0; output < outputs.Length; output++)
        {
            Record(axes, output, outputs[output].Stated, findings[output]);
            CoverRoundedPoint(outputs[output], findings[output]);
        }

        foreach (PointSet points in LaterStages(survey, axes, outputs, findings))
        {
            yield return points;
        }

        Findings = findings;
    }

    private IEnumerable<PointSet> LaterStages(Survey survey, Probe[] axes, NoiseFloor[] outputs, Findings[] findings)
    {
        IEnumerable<PointSet> stages = [];
        if (options.FullHessian && !double.IsNaN(outputs[0].FirstValue))
        {
            stages = new MixedDerivatives(problem, axes, outputs, findings[0], forwardOnly: options.Ratio > 0).Run(survey, FrameCost);
        }

        return options.Basis == Basis.Coordinate ? stages : stages.Concat(ScaledFrame.Run(problem, remaining, axes, findings));
    }

    /// <summary>The evaluations to set aside for the frame of another basis. There is none if the axes would then get less than a pair each.</summary>
    private int FrameCost
    {
        get
        {
            int count = options.Basis == Basis.Coordinate ? 0 : new Frame(options.Basis, centre.Length, 1, -1, options.Model).Count;
            return budget > count + (2L * centre.Length) ? count : 0;
        }
    }

    /// <summary>The evaluations that the axes must leave. The mixed derivatives get their usual share of whatever there is.</summary>
    private int Reserve()
    {
        double n = centre.Length, pairs = options.FullHessian ? n * (n - 1) / 2 : 0, left = remaining() - FrameCost;
        double usual = Ambition.Mixed.Points * pairs, share = left * usual / (usual + (Ambition.Points * n));

        // Every line needs two points for a curvature, and the axes come first.
        return FrameCost + (int)Math.Max(0, Math.Min(Math.Clamp(share, 2 * pairs, usual), left - (2 * n)));
    }

    /// <summary>A window of few points has more truncation, so it starts narrower, unless the first value already looks rounded.</summary>
    private int FirstReach(NoiseFloor output, int evaluations)
    {
        int points = Math.Min(Ambition.Points, evaluations / centre.Length);
        return points > 5 || default(Rounding).With(output.FirstValue).IsRounded || output.Stated > 0 ? Ladder.UsualStart : points > 3 ? -11 : points > 1 ? -14 : -20;
    }

    private Probe Axis(int i, NoiseFloor[] outputs, int start)
    {
        double size = problem.Sizes?[i] ?? (centre[i] != 0 ? Math.Abs(centre[i]) : Math.Min(1, box.Upper(i) - box.Lower(i)));
        var trace = new Trace(new Line(box, new Leg(i, centre[i], 1, problem.Grid)), outputs, forwardOnly: options.Ratio > 0);
        return new Probe(new Ladder(trace, size, start), outputs, Ambition);
    }

    /// <summary>
    /// A function in single precision may round the whole point, and the move δ_j of another variable changes slope i by H_ij·δ_j.
    /// That matters near a minimum, where the slope is small and |H_ij| ≤ √(H_ii·H_jj).
    /// </summary>
    private void CoverRoundedPoint(NoiseFloor output, Findings found)
    {
        if (!output.IsSingle)
        {
            return;
        }

        double[] roots = [.. found.Diagonal.Select(curvature => double.IsFinite(curvature) ? Math.Sqrt(Math.Abs(curvature)) : 0)];
        double[] shifts = [.. centre.Select((x, j) => float.IsFinite((float)x) ? roots[j] * Math.Abs(x - (float)x) : 0)];
        double total = shifts.Sum();
        for (int i = 0; i < roots.Length; i++)
        {
            found.GradientError[i] += roots[i] * (total - shifts[i]);
        }
    }

    private void Record(Probe[] axes, int output, double? statedNoise, Findings found)
    {
        if (double.IsNaN(found.Value))
        {
            found.Warn(DerivativeWarningKind.Failed);
            return;
        }

        double noise = 0;
        int witnesses = 0;
        for (int i = 0; i < axes.Length; i++)
        {
            LineReading reading = axes[i].Read(output);
            (found.Gradient[i], found.GradientError[i]) = reading.Slope;
            (found.Diagonal[i], found.DiagonalError[i]) = Ambition.Curvature ? reading.Curvature : Measured.Unknown;
            (noise, witnesses) = reading.Basis.Points > 0 ? (noise + axes[i].Trace.NoiseAtCentre(reading.Basis, output), witnesses + 1) : (noise, witnesses);
            if (reading.Doubt is { } doubt)
            {
                found.Warn(doubt, i);
            }
        }

        // Stated noise stands, unless the values plainly have more.
        double measured = witnesses > 0 ? noise / witnesses : double.NaN;
        found.Noise = statedNoise is { } stated && !(measured > Significance.Significant * stated) ? stated : measured;
    }
}

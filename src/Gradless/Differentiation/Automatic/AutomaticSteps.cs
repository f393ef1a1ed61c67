namespace Gradless;

/// <summary>The estimate with no step given. docs/derivatives.md explains it.</summary>
internal sealed class AutomaticSteps(Gateway gateway, DerivativeOptions options, bool secondOrder)
{
    private readonly double[] centre = gateway.Plan.Start;
    private readonly Box box = gateway.Plan.Box;

    private Ambition Ambition => options.Model == Model.Linear ? Ambition.Linear : secondOrder ? Ambition.Quadratic : Ambition.SlopeAlone;

    public IEnumerable<PointSet> Run(Action<Findings[]> finish)
    {
        PointList first = new PointList(centre.Length).Only(centre);
        if (options.KnownValue is null)
        {
            yield return first;
        }

        double[] values = options.KnownValue is { } known ? [known] : [.. first.Values];
        Output[] outputs = [.. values.Select(value => new Output(value, options.Noise))];
        Findings[] findings = [.. values.Select(value => new Findings(centre.Length, options.FullHessian) { Value = value })];

        var survey = new Survey(gateway, outputs);
        int reserve = Reserve(), start = FirstReach(outputs[0], gateway.Remaining - reserve);
        Probe[] axes = [.. Enumerable.Range(0, centre.Length).Select(i => Axis(i, outputs, start))];
        foreach (PointSet points in survey.Run(axes, reserve))
        {
            yield return points;
        }

        for (int output = 0; output < outputs.Length; output++)
        {
            Record(axes, output, findings[output]);
            CoverRoundedPoint(outputs[output], findings[output]);
        }

        foreach (PointSet points in LaterStages(survey, axes, outputs, findings))
        {
            yield return points;
        }

        finish(findings);
    }

    private IEnumerable<PointSet> LaterStages(Survey survey, Probe[] axes, Output[] outputs, Findings[] findings)
    {
        IEnumerable<PointSet> stages = [];
        if (options.FullHessian && !double.IsNaN(outputs[0].CentreValue))
        {
            stages = new MixedDerivatives(gateway.Plan, axes, outputs, findings[0], forwardOnly: options.Ratio > 0).Run(survey, FrameCost);
        }

        return options.Basis == Basis.Coordinate ? stages : stages.Concat(ScaledFrame.Run(gateway, options, axes, findings));
    }

    /// <summary>The evaluations to set aside for the frame of another basis. There is none if the axes would then get less than a pair each.</summary>
    private int FrameCost
    {
        get
        {
            int count = options.Basis == Basis.Coordinate ? 0 : new Frame(options.Basis, centre.Length, 1, -1, options.Model).Count;
            return gateway.Plan.Budget > count + (2L * centre.Length) ? count : 0;
        }
    }

    /// <summary>The evaluations that the axes must leave. The mixed derivatives get their usual share of whatever there is.</summary>
    private int Reserve()
    {
        double n = centre.Length, pairs = options.FullHessian ? n * (n - 1) / 2 : 0, left = gateway.Remaining - FrameCost;
        double usual = Ambition.Mixed.Points * pairs, share = left * usual / (usual + (Ambition.Points * n));

        // Every line needs two points for a curvature, and the axes come first.
        return FrameCost + (int)Math.Max(0, Math.Min(Math.Clamp(share, 2 * pairs, usual), left - (2 * n)));
    }

    /// <summary>A window of few points has more truncation, so it starts narrower, unless the first value already looks rounded.</summary>
    private int FirstReach(Output output, int budget)
    {
        int points = Math.Min(Ambition.Points, budget / centre.Length);
        return points > 5 || default(Rounding).With(output.CentreValue).IsRounded || options.Noise > 0 ? Ladder.UsualStart : points > 3 ? -11 : points > 1 ? -14 : -20;
    }

    private Probe Axis(int i, Output[] outputs, int start)
    {
        double size = centre[i] != 0 ? Math.Abs(centre[i]) : Math.Min(1, box.Upper(i) - box.Lower(i));
        var trace = new Trace(new Line(box, new Leg(i, centre[i], 1)), outputs, forwardOnly: options.Ratio > 0);
        return new Probe(new Ladder(trace, size, start), outputs, Ambition);
    }

    /// <summary>
    /// A function in single precision may round the whole point, and the move δ_j of another variable changes slope i by H_ij·δ_j.
    /// That matters near a minimum, where the slope is small and |H_ij| ≤ √(H_ii·H_jj).
    /// </summary>
    private void CoverRoundedPoint(Output output, Findings found)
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

    private void Record(Probe[] axes, int output, Findings found)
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
        found.Noise = options.Noise is { } stated && !(measured > Window.Visible * stated) ? stated : measured;
    }
}

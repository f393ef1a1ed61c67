namespace Gradless;

/// <summary>
/// The entries of the first output's Hessian off its diagonal. The curvature along a line that moves variable i by a
/// and variable j by b is a²·H_ii + 2ab·H_ij + b²·H_jj, and the axes have given all of that but H_ij.
/// </summary>
internal sealed class MixedDerivatives(DerivativeProblem problem, LineEstimator[] axes, NoiseFloor[] outputs, Findings found)
{
    /// <summary>A flat axis has no scale of its own (x·y at 0 is flat along both), so it moves by at most so many ordinary steps.</summary>
    private const double FlatSteps = 16;

    /// <summary>An axis whose values are rounded this many times more coarsely than those at the centre has its stride shortened.</summary>
    private const double CoarserRounding = 16;

    private readonly LineDerivatives[] along = [.. axes.Select(axis => axis.Read(0))];

    public IEnumerable<PointSet> Run(LineScheduler scheduler, int reserve)
    {
        int[] usable = [.. Enumerable.Range(0, axes.Length).Where(i => !double.IsNaN(along[i].Curvature.Value))];

        // A curvature takes two points, so no more lines are made than can have those.
        int pairs = Triangle.Count(usable.Length), affordable = Math.Clamp((scheduler.Remaining - reserve) / 2, 0, pairs);
        LineEstimator[] lines =
            [.. Enumerable.Range(0, affordable).Select(Triangle.PairAt).Select(pair => Diagonal(usable[pair.I], usable[pair.J]))];
        foreach (PointSet points in scheduler.Run(lines, reserve))
        {
            yield return points;
        }

        foreach (int i in usable)
        {
            found.SetHessian(i, i, along[i].Curvature.Value, along[i].Curvature.Error);
        }

        foreach (LineEstimator line in lines)
        {
            Record(line);
        }

        if (affordable < pairs)
        {
            // The pairs go by rows, so every variable lacks an entry unless only the last row is unfinished.
            (int row, int column) = Triangle.PairAt(affordable);
            foreach (int i in usable[(row == usable.Length - 1 ? column : 0)..])
            {
                found.WarnOnce(DerivativeWarningKind.OutOfBudget, i);
            }
        }
    }

    private LineEstimator Diagonal(int i, int j)
    {
        double noise = Math.Max(NoiseAtCentre(i), NoiseAtCentre(j));
        var samples = new SampledLine(new Line(problem.Box, Component(i, noise), Component(j, noise)), outputs, problem.Options.Ratio > 0);
        samples.SetNoise(0, noise);
        return new LineEstimator(new StepSequence(samples, 1, 0), outputs, AccuracyTarget.Mixed);
    }

    private double NoiseAtCentre(int i) => axes[i].Samples.NoiseAtCentre(along[i].Fit, 0);

    /// <summary>A stride a little shorter than the step that served the axis.</summary>
    private LineComponent Component(int i, double noise)
    {
        StepSequence steps = axes[i].Steps;
        LocalFit fit = along[i].Fit;
        double step = along[i].Warning == DerivativeWarningKind.Flat ? Math.Min(fit.Step, FlatSteps * steps[steps.Ordinary]) : fit.Step;

        // The values, and so their rounding, grow as the step's square. That would hide the other variable's part.
        step *= noise > 0 && fit.Deviation > CoarserRounding * noise ? Math.Sqrt(noise / fit.Deviation) : 1;
        double spacing = steps.Samples.Line.GridSpacing, unit = spacing > 0 ? spacing : 1;
        double stride = Math.ScaleB(unit, Math.ILogB(Math.Max(step, StepSequence.GridSpacings * spacing)) - Math.ILogB(unit));
        return new LineComponent(i, problem.Point[i], steps.Samples.FreeSide(0) * stride, problem.Grid);
    }

    private void Record(LineEstimator line)
    {
        (int i, _, double a, _) = line.Samples.Line.First;
        (int j, _, double b, _) = line.Samples.Line.Second.GetValueOrDefault();
        LineDerivatives mixed = line.Read(0);
        Measured first = along[i].Curvature.Over(b / a), second = along[j].Curvature.Over(a / b), both = mixed.Curvature.Over(a).Over(b);
        found.SetHessian(i, j, (both.Value - first.Value - second.Value) / 2, (both.Error + first.Error + second.Error) / 2);
        if (mixed.Warning is { } warning && warning != along[i].Warning && warning != along[j].Warning)
        {
            found.WarnOnce(warning, i);
            found.WarnOnce(warning, j);
        }
    }
}

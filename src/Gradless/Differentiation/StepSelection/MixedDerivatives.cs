namespace Gradless;

/// <summary>
/// The entries of the Hessian off its diagonal. The curvature along a line that moves variable i by a
/// and variable j by b is a²·H_ii + 2ab·H_ij + b²·H_jj, and the axes have given all of that but H_ij.
/// </summary>
internal sealed class MixedDerivatives(DerivativeProblem problem, Probe[] axes, NoiseFloor[] outputs, Findings found, bool forwardOnly)
{
    private readonly LineReading[] readings = [.. axes.Select(axis => axis.Read(0))];

    public IEnumerable<PointSet> Run(Survey survey, int reserve)
    {
        int[] usable = [.. Enumerable.Range(0, axes.Length).Where(i => !double.IsNaN(readings[i].Curvature.Value))];
        Probe[] lines = [.. usable.SelectMany((i, place) => usable.Take(place).Select(j => Diagonal(i, j)))];
        foreach (PointSet points in survey.Run(lines, reserve))
        {
            yield return points;
        }

        foreach (int i in usable)
        {
            found.SetHessian(i, i, readings[i].Curvature.Value, readings[i].Curvature.Error);
        }

        foreach (Probe line in lines)
        {
            Record(line);
        }
    }

    private Probe Diagonal(int i, int j)
    {
        double noise = Math.Max(Math.Max(NoiseAtCentre(i), NoiseAtCentre(j)), Math.Min(readings[i].Basis.Deviation, readings[j].Basis.Deviation));
        var trace = new Trace(new Line(problem.Box, LegOf(i, noise), LegOf(j, noise)), outputs, forwardOnly);
        trace.SetNoise(0, noise);
        return new Probe(new Ladder(trace, 1, 0), outputs, Ambition.Mixed);
    }

    private double NoiseAtCentre(int i) => axes[i].Trace.NoiseAtCentre(readings[i].Basis, 0);

    /// <summary>A stride a little inside the axis's own window. A flat axis has no scale of its own: x·y at 0 is flat along both.</summary>
    private Leg LegOf(int i, double noise)
    {
        Ladder ladder = axes[i].Ladder;
        double reach = readings[i].Doubt == DerivativeWarningKind.Flat ? Math.Min(readings[i].Basis.Reach, 16 * ladder.Reach(ladder.Ordinary)) : readings[i].Basis.Reach;

        // An axis that rises far more than the other would drown it in the rounding of its large values.
        reach *= noise > 0 && readings[i].Basis.Deviation > 16 * noise ? Math.Sqrt(noise / readings[i].Basis.Deviation) : 1;
        double spacing = ladder.Trace.Line.GridSpacing, unit = spacing > 0 ? spacing : 1;
        double stride = Math.ScaleB(unit, Math.ILogB(Math.Max(reach, Ladder.GridSpacings * spacing)) - Math.ILogB(unit));
        return new Leg(i, problem.Point[i], ladder.Trace.FreeSide(0) * stride, problem.Grid);
    }

    private void Record(Probe line)
    {
        (int i, _, double a, _) = line.Trace.Line.First;
        (int j, _, double b, _) = line.Trace.Line.Second.GetValueOrDefault();
        LineReading along = line.Read(0);
        Measured first = readings[i].Curvature.Over(b / a), second = readings[j].Curvature.Over(a / b), both = along.Curvature.Over(a).Over(b);
        found.SetHessian(i, j, (both.Value - first.Value - second.Value) / 2, (both.Error + first.Error + second.Error) / 2);
        if (along.Doubt is { } doubt && doubt != readings[i].Doubt && doubt != readings[j].Doubt)
        {
            found.WarnOnce(doubt, i);
            found.WarnOnce(doubt, j);
        }
    }
}

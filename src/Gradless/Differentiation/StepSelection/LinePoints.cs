namespace Gradless;

/// <summary>Points on the lines of probes. Each differs from the centre in one or two coordinates, so moving between them takes O(1).</summary>
internal sealed class LinePoints(double[] centre) : PointSet
{
    public List<(Probe Probe, double Offset)> Points { get; } = [];

    public override int Count => Points.Count;

    public override void Write(int index, Span<double> point)
    {
        centre.CopyTo(point);
        Points[index].Probe.Trace.Line.Enter(Points[index].Offset, point);
    }

    public override void Move(int from, int to, Span<double> point)
    {
        Points[from].Probe.Trace.Line.Leave(point);
        Points[to].Probe.Trace.Line.Enter(Points[to].Offset, point);
    }
}

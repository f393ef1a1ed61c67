namespace Gradless;

/// <summary>The points of a <see cref="Gradless.Frame"/> around a centre. Both may change between one yield and the next.</summary>
internal sealed class FramePoints(Frame frame, double[] centre) : PointSet
{
    private Frame frame = frame;

    public Frame Frame { get => frame; set => frame = value; }

    public override int Count => frame.Count;

    public override void Write(int index, Span<double> point) => frame.WritePoint(centre, index, point);

    public override void Move(int from, int to, Span<double> point) => frame.MovePoint(centre, from, to, point);
}

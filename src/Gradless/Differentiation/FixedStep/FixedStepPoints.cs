namespace Gradless;

/// <summary>
/// All the points of a given step, as one batch: the centre unless its value is known, then the frame,
/// then, for a whole Hessian, x + h(u_i + u_j) and x + ηh(u_i + u_j) for each pair j &lt; i.
/// </summary>
internal sealed class FixedStepPoints(Frame frame, double[] centre, bool withCentre, bool withPairs) : PointSet
{
    private readonly Frame frame = frame;
    private readonly int frameCount = frame.Count;

    public Frame Frame => frame;

    public double[] Centre => centre;

    /// <summary>The index of the frame's first point.</summary>
    public int FrameStart { get; } = withCentre ? 1 : 0;

    public override int Count { get; } = (withCentre ? 1 : 0) + frame.Count + (withPairs ? 2 * Triangle.Count(frame.Dimension) : 0);

    /// <summary>The index of a pair's first point. Its second follows it.</summary>
    public int PairStart(int i, int j) => FrameStart + frameCount + (2 * Triangle.IndexOf(i, j));

    public override void Write(int index, Span<double> point)
    {
        int inFrame = index - FrameStart;
        if (inFrame < 0)
        {
            centre.CopyTo(point);
        }
        else if (inFrame < frameCount)
        {
            frame.WritePoint(centre, inFrame, point);
        }
        else
        {
            (int pair, int side) = Math.DivRem(inFrame - frameCount, 2);
            (int i, int j) = Triangle.PairAt(pair);
            frame.WritePairPoint(centre, i, j, side == 0 ? frame.Step : frame.Ratio * frame.Step, point);
        }
    }

    public override void Move(int from, int to, Span<double> point)
    {
        if ((uint)(from - FrameStart) < (uint)frameCount && (uint)(to - FrameStart) < (uint)frameCount)
        {
            frame.MovePoint(centre, from - FrameStart, to - FrameStart, point);
        }
        else
        {
            Write(to, point);
        }
    }
}

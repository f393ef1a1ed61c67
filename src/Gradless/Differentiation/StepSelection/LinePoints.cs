namespace Gradless;

/// <summary>
/// Points on lines through the centre. Each differs from it in one or two coordinates, so a move between them takes O(1).
/// </summary>
internal sealed class LinePoints(double[] centre) : PointSet
{
    public List<(LineEstimator Estimator, double Offset)> Points { get; } = [];

    public override int Count => Points.Count;

    public override void Write(int index, Span<double> point)
    {
        centre.CopyTo(point);
        Points[index].Estimator.Samples.Line.Enter(Points[index].Offset, point);
    }

    public override void Move(int from, int to, Span<double> point)
    {
        Points[from].Estimator.Samples.Line.Leave(point);
        Points[to].Estimator.Samples.Line.Enter(Points[to].Offset, point);
    }
}

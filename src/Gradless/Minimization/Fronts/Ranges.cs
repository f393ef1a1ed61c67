namespace Gradless;

/// <summary>The extent of a front, which is the unit of each objective.</summary>
/// <param name="Best">Each objective's lowest value.</param>
/// <param name="Spans">The distance from there to its highest on the front, or a floor where that is too small to serve.</param>
internal sealed record Ranges(double[] Best, double[] Spans)
{
    /// <summary>The hypervolume ends this many spans from the best values, so that the front's ends count in it.</summary>
    private const double Reach = 1.1;

    public static Ranges Of(IReadOnlyList<Design> front, double[] floors)
    {
        double[] best = [.. floors.Select((_, k) => front.Min(point => point.Objectives[k]))];
        return new(best, [.. floors.Select((floor, k) => Math.Max(floor, front.Max(point => point.Objectives[k]) - best[k]))]);
    }

    /// <summary>An objective's value, or the end of the hypervolume if that comes first.</summary>
    public double Clip(int k, double value) => Math.Min(value, Best[k] + (Reach * Spans[k]));

    /// <summary>
    /// The sides of the box from a point to a corner, within the hypervolume's reach once that point has joined the front.
    /// </summary>
    public double[] Sides(double[] low, double[] high) =>
        [.. Spans.Select((span, k) => Math.Min(high[k] - low[k], Math.Max(Best[k] + span - low[k], 0) + ((Reach - 1) * span)) / span)];

    public double Distance(double[] first, double[] second)
    {
        double square = 0;
        for (int k = 0; k < Spans.Length; k++)
        {
            double side = (first[k] - second[k]) / Spans[k];
            square += side * side;
        }

        return Math.Sqrt(square);
    }

    /// <summary>The volume of a cube with this side.</summary>
    public double Cube(double side) => Spans.Aggregate(1.0, (product, _) => product * side);
}

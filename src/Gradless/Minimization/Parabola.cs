namespace Gradless;

/// <summary>A step length along a line, and the value there.</summary>
internal readonly record struct LinePoint(double Step, double Value);

/// <summary>The lowest points of interpolating parabolas. Each is null unless its parabola is convex.</summary>
internal static class Parabola
{
    /// <summary>Through a value and a slope at 0, and one more point.</summary>
    public static double? Vertex(double valueAtZero, double slope, LinePoint other)
    {
        double bend = other.Value - valueAtZero - (other.Step * slope);
        return IfConvex(bend, -slope * other.Step * other.Step / (2 * bend));
    }

    public static double? Vertex(LinePoint a, LinePoint b, LinePoint c)
    {
        double firstSlope = (b.Value - a.Value) / (b.Step - a.Step);
        double bend = (((c.Value - b.Value) / (c.Step - b.Step)) - firstSlope) / (c.Step - a.Step);
        return IfConvex(bend, ((a.Step + b.Step) / 2) - (firstSlope / (2 * bend)));
    }

    private static double? IfConvex(double bend, double vertex) => bend is > 0 and < double.PositiveInfinity && double.IsFinite(vertex) ? vertex : null;
}

namespace Gradless;

/// <summary>A step length along a line, and the value there.</summary>
internal readonly record struct LinePoint(double Step, double Value);

/// <summary>Parabolas along a line. A vertex is null unless its parabola is convex.</summary>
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

    /// <summary>
    /// Writes each value's share in the s² coefficient of the weighted least-squares parabola: wp/Σwp²,
    /// where p = s² − αs − β is orthogonal to 1 and s.
    /// </summary>
    public static void WriteQuadraticShares(ReadOnlySpan<double> steps, ReadOnlySpan<double> weights, Span<double> shares)
    {
        double total = 0, variance = 0, skew = 0, squares = 0;
        for (int k = weights.Length - 1; k >= 0; k--)
        {
            total += weights[k];
        }

        double mean = Vectors.Dot(weights, steps) / total;
        for (int k = 0; k < steps.Length; k++)
        {
            double s = steps[k] - mean;
            variance += weights[k] * s * s;
            skew += weights[k] * s * s * s;
        }

        for (int k = 0; k < steps.Length; k++)
        {
            double s = steps[k] - mean, p = (s * (s - (skew / variance))) - (variance / total);
            shares[k] = weights[k] * p;
            squares += shares[k] * p;
        }

        Vectors.Scale(shares, 1 / squares);
    }

    private static double? IfConvex(double bend, double vertex) =>
        bend is > 0 and < double.PositiveInfinity && double.IsFinite(vertex) ? vertex : null;
}

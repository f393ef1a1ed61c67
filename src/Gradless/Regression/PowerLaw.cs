namespace Gradless;

/// <summary>
/// Finds the warp under which some values are most nearly a plane in the coordinates (Box and Cox, 1964).
/// On logarithmic axes, that makes a plane of any c·Πxᵢᵖ + d, as many of an engineer's constraints are.
/// </summary>
internal static class PowerLaw
{
    /// <summary>The pole's distance from the values is sought on a grid of so many steps, which is then narrowed so many times.</summary>
    private const int Steps = 12, Narrowings = 8;

    public static ValueWarp WarpFor(double[][] points, double[] values)
    {
        var plane = new Matrix(points[0].Length + 1, points.Length);
        for (int p = 0; p < points.Length; p++)
        {
            for (int i = 0; i < plane.RowCount; i++)
            {
                plane[i, p] = i == 0 ? 1 : points[p][i - 1];
            }
        }

        GramSchmidt.Orthonormalise(plane, new Matrix());
        double[] sorted = [.. values.Distinct().Order()];
        ValueWarp[] warps = sorted.Length < 3 ? [] : [Beyond(sorted[0], sorted[1], sorted[^1]), Beyond(sorted[^1], sorted[^2], sorted[0])];
        return warps.Prepend(ValueWarp.None).MinBy(Misfit)!;

        // Nearer than a tenth of the first gap, the likelihood rises without end whatever the values are.
        ValueWarp Beyond(double end, double next, double otherEnd)
        {
            (double low, double high) = (Elementary.Log(Math.Abs(next - end) / 10), Elementary.Log(100 * Math.Abs(otherEnd - end)));
            ValueWarp At(double logarithm) => new(end, Math.CopySign(Elementary.Exp(logarithm), next - end));
            for (int narrowing = 0; narrowing < Narrowings; narrowing++)
            {
                double step = (high - low) / Steps;
                double best = Enumerable.Range(0, Steps + 1).Select(k => low + (k * step)).MinBy(logarithm => Misfit(At(logarithm)));
                (low, high) = (Math.Max(low, best - step), Math.Min(high, best + step));
            }

            return At((low + high) / 2);
        }

        double Misfit(ValueWarp warp)
        {
            double[] left = Array.ConvertAll(values, warp.Apply);
            for (int i = 0; i < plane.RowCount; i++)
            {
                Vectors.AddScaled(left, -Vectors.Dot(plane[i], left), plane[i]);
            }

            return Elementary.Log(Vectors.Norm(left)) + values.Average(value => Elementary.Log(warp.Slope(value)));
        }
    }
}

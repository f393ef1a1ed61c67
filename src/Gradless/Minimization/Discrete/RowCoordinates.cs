namespace Gradless;

/// <summary>
/// Places the alternatives of a choice in a space of few dimensions, where near ones are alike. A catalogue's rows go by the principal
/// components of their numbers' logarithms, so their order does not matter. Bare choices are the corners of a simplex.
/// </summary>
internal static class RowCoordinates
{
    /// <summary>
    /// Each component costs an evaluation in every frame, and sections of one shape have no more free dimensions than this.
    /// </summary>
    private const int MostComponents = 5;

    /// <summary>A component is dropped if its deviation is below this: half a percent, which is the rounding of a printed table.</summary>
    private const double LeastDeviation = 0.005;

    /// <summary>A column is stretched to at least this deviation, since a narrow one, such as a temperature, may matter as much.</summary>
    private const double LeastColumnDeviation = 0.2;

    /// <summary>The distance between bare choices, in sizes.</summary>
    private const double Edge = 0.5;

    /// <summary>Each row's coordinates, in which 1 is a large change.</summary>
    public static double[][] Of(double[][] rows)
    {
        double[][] columns =
            [.. Enumerable.Range(0, rows[0].Length).Select(c => Centred([.. rows.Select(row => row[c])])).OfType<double[]>()];
        if (columns.Length == 0)
        {
            return [.. rows.Select((_, row) => Enumerable.Range(1, rows.Length - 1).Select(corner => corner == row ? Edge : 0).ToArray())];
        }

        double[][] covariance = [.. columns.Select(one => columns.Select(other => Vectors.Dot(one, other) / rows.Length).ToArray())];
        SymmetricEigen.Diagonalise(covariance, 1e-20, (i, j, rotation) => rotation.Apply(columns[i], columns[j]));
        double[][] components =
        [
            .. Enumerable.Range(0, columns.Length).Where(c => covariance[c][c] > LeastDeviation * LeastDeviation)
                .OrderByDescending(c => covariance[c][c]).Take(MostComponents).Select(c => columns[c]),
        ];
        return [.. rows.Select((_, row) => Array.ConvertAll(components, component => component[row]))];
    }

    /// <summary>A column's departures from its mean, which a missing number takes; null if it is constant.</summary>
    private static double[]? Centred(double[] column)
    {
        double[] given = Array.FindAll(column, double.IsFinite);
        if (given.Length == 0 || given.Min() == given.Max())
        {
            return null;
        }

        (bool isPositive, double size) = (given.Min() > 0, Vectors.MaxAbs(given));
        double mean = given.Average(Scaled);
        double[] centred = Array.ConvertAll(column, value => double.IsNaN(value) ? 0 : Scaled(value) - mean);
        Vectors.Scale(centred, Math.Max(1, LeastColumnDeviation * Math.Sqrt(column.Length) / Math.Max(Vectors.Norm(centred), 1e-100)));
        return centred;

        double Scaled(double value) => isPositive ? Elementary.Log(value) : value / size;
    }
}

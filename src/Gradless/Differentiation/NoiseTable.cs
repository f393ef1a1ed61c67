namespace Gradless;

internal enum NoiseVerdict
{
    Found,

    /// <summary>At least half of the neighbouring values are equal: the function has not moved.</summary>
    SpacingTooSmall,

    /// <summary>The function's own shape hides the noise, or a value failed.</summary>
    SpacingTooLarge,
}

/// <param name="Level">The noise's standard deviation if it was found. If the spacing was too large, an upper limit on it (NaN if a value failed).</param>
/// <param name="Verdict">Whether to believe the level, or which way to change the spacing.</param>
internal readonly record struct NoiseReading(double Level, NoiseVerdict Verdict);

/// <summary>
/// Reads noise from a table of differences, after Moré and Wild, "Estimating computational noise" (2011).
/// Each column of differences shrinks the smooth part and multiplies the noise by a known factor,
/// so once the smooth part has gone, the rescaled columns agree.
/// </summary>
internal static class NoiseTable
{
    public const int FewestValues = 4;
    public const int MostValues = 32;

    /// <summary>Three neighbouring columns agree if they are within this factor, as in the paper.</summary>
    private const double Agreement = 4;

    /// <param name="values">Values at equally spaced points of a line. Seven to nine are usual.</param>
    public static NoiseReading Read(ReadOnlySpan<double> values)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(values.Length, FewestValues);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(values.Length, MostValues);
        Span<double> column = stackalloc double[values.Length - 1];
        double largest = 0;
        for (int i = 0; i < column.Length; i++)
        {
            column[i] = values[i + 1] - values[i];
            largest = Math.Max(largest, Math.Abs(column[i]));
        }

        if (!double.IsFinite(largest))
        {
            return new(double.NaN, NoiseVerdict.SpacingTooLarge);
        }

        if (2 * column.Count(0.0) >= values.Length)
        {
            return new(0, NoiseVerdict.SpacingTooSmall);
        }

        // Scaling by a power of two is exact, and keeps the squares in range whatever the units.
        int exponent = Math.ILogB(largest);
        foreach (ref double difference in column)
        {
            difference = Math.ScaleB(difference, -exponent);
        }

        NoiseReading reading = ReadColumns(column);
        return reading with { Level = Math.ScaleB(reading.Level, exponent) };
    }

    private static NoiseReading ReadColumns(Span<double> column)
    {
        Span<double> levels = stackalloc double[column.Length];
        Span<bool> changesSign = stackalloc bool[column.Length];
        double weight = 1, lowest = double.PositiveInfinity;
        for (int k = 0; k < levels.Length; k++)
        {
            // The differences of order m of independent noise have (2m)!/(m!)² times its variance.
            weight *= (k + 1) / ((4.0 * k) + 2);
            double squares = 0, least = column[0], most = column[0];
            foreach (double difference in column)
            {
                squares += difference * difference;
                (least, most) = (Math.Min(least, difference), Math.Max(most, difference));
            }

            levels[k] = Math.Sqrt(weight * squares / column.Length);
            changesSign[k] = least < 0 && most > 0;
            lowest = Math.Min(lowest, levels[k]);
            if (squares == 0 && column.Length > 1)
            {
                return new(0, NoiseVerdict.Found);
            }

            for (int i = 0; i + 1 < column.Length; i++)
            {
                column[i] = column[i + 1] - column[i];
            }

            column = column[..^1];
        }

        for (int k = 0; k + 2 < levels.Length; k++)
        {
            double least = Math.Min(levels[k], Math.Min(levels[k + 1], levels[k + 2]));
            double most = Math.Max(levels[k], Math.Max(levels[k + 1], levels[k + 2]));
            if (changesSign[k] && most <= Agreement * least)
            {
                // The paper takes the first of the three, but that one may still hold some of the smooth part.
                return new(levels[k + 1], NoiseVerdict.Found);
            }
        }

        return new(lowest, NoiseVerdict.SpacingTooLarge);
    }
}

namespace Gradless;

internal enum NoiseVerdict
{
    Found,

    /// <summary>At least half of the neighbouring values are equal: the function has not moved.</summary>
    SpacingTooSmall,

    /// <summary>The function's own shape hides the noise, or too many values failed.</summary>
    SpacingTooLarge,
}

/// <param name="Level">
/// The noise's standard deviation if it was found. If the spacing was too large, an upper limit on it, or NaN if too many values failed.
/// </param>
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

    /// <summary>Uneven spacing is the safer kind: on an even one, rounding errors can fall on a line and vanish from the table.</summary>
    /// <param name="positions">Where along the line each value was taken, in rising order.</param>
    /// <param name="values">The values. Those that failed are left out.</param>
    public static NoiseReading Read(ReadOnlySpan<double> positions, ReadOnlySpan<double> values)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(values.Length, MostValues);
        Span<double> keptPositions = stackalloc double[values.Length], kept = stackalloc double[values.Length];
        int count = 0;
        for (int i = 0; i < values.Length; i++)
        {
            (keptPositions[count], kept[count]) = (positions[i], values[i]);
            count += double.IsFinite(values[i]) ? 1 : 0;
        }

        return count < FewestValues ? new(double.NaN, NoiseVerdict.SpacingTooLarge) : ReadFinite(keptPositions[..count], kept[..count]);
    }

    /// <summary>The deviation of a rounding whose stairs these values climb: the least gap is one stair. Infinite if none differ.</summary>
    public static double StairDeviation(ReadOnlySpan<double> values) => Rounding.DeviationOf(Rounding.SmallestGap(values));

    private static NoiseReading ReadFinite(ReadOnlySpan<double> positions, ReadOnlySpan<double> values)
    {
        double largest = 0;
        int repeats = 0;
        for (int i = 1; i < values.Length; i++)
        {
            largest = Math.Max(largest, Math.Abs(values[i] - values[0]));
            repeats += values[i] == values[i - 1] ? 1 : 0;
        }

        if (!double.IsFinite(largest))
        {
            return new(double.NaN, NoiseVerdict.SpacingTooLarge);
        }

        if (2 * repeats >= values.Length)
        {
            return new(0, NoiseVerdict.SpacingTooSmall);
        }

        // Scaling by a power of two is exact, and keeps the squares in range whatever the units.
        int exponent = Math.ILogB(largest);
        Span<double> column = stackalloc double[values.Length];
        for (int i = 0; i < column.Length; i++)
        {
            column[i] = Math.ScaleB(values[i] - values[0], -exponent);
        }

        NoiseReading reading = ReadColumns(positions, column);
        return reading with { Level = Math.ScaleB(reading.Level, exponent) };
    }

    private static NoiseReading ReadColumns(ReadOnlySpan<double> positions, Span<double> column)
    {
        Span<double> levels = stackalloc double[column.Length - 1];
        Span<bool> changesSign = stackalloc bool[levels.Length];
        for (int k = 0; k < levels.Length; k++)
        {
            int order = k + 1, count = column.Length - order;
            double squares = 0, least = 0, most = 0;
            for (int i = 0; i < count; i++)
            {
                column[i] = (column[i + 1] - column[i]) / (positions[i + order] - positions[i]);
                squares += column[i] * column[i] / Gain(positions.Slice(i, order + 1));
                (least, most) = (Math.Min(least, column[i]), Math.Max(most, column[i]));
            }

            if (squares == 0 && count > 1)
            {
                return new(0, NoiseVerdict.Found);
            }

            levels[k] = Math.Sqrt(squares / count);
            changesSign[k] = least < 0 && most > 0;
        }

        for (int k = 0; k + 2 < levels.Length; k++)
        {
            double least = Math.Min(levels[k], Math.Min(levels[k + 1], levels[k + 2]));
            double most = Math.Max(levels[k], Math.Max(levels[k + 1], levels[k + 2]));
            if (changesSign[k] && most <= Agreement * least)
            {
                // The paper takes the first of the three, but that one may still hold some of the smooth part.
                return new((levels[k] + levels[k + 1]) / 2, NoiseVerdict.Found);
            }
        }

        // The last column has one entry, which may be near 0 by chance.
        return new(levels[^2], NoiseVerdict.SpacingTooLarge);
    }

    /// <summary>The variance of the divided difference on these positions, for independent noise of variance 1.</summary>
    private static double Gain(ReadOnlySpan<double> positions)
    {
        double gain = 0;
        foreach (double position in positions)
        {
            double product = 1;
            foreach (double other in positions)
            {
                product *= other == position ? 1 : position - other;
            }

            gain += 1 / (product * product);
        }

        return gain;
    }
}

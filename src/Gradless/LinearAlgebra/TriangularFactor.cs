namespace Gradless;

/// <summary>
/// R of the factorisation A = QR, by Householder reflections. A tall matrix is taken a block of rows at a time,
/// so that the work stays in the cache and needs no copy of A.
/// </summary>
internal static class TriangularFactor
{
    private const int BlockRows = 256;

    /// <summary>The columns of R, for the matrix whose column j is columns[j]/divisors[j].</summary>
    /// <param name="columns">The columns. Squares of the divided entries must be in range.</param>
    /// <param name="divisors">What each column is divided by.</param>
    /// <param name="rows">How many leading entries of each column count.</param>
    /// <param name="rowWeights">What each row is multiplied by, if anything.</param>
    public static double[][] Of(IReadOnlyList<double[]> columns, ReadOnlySpan<double> divisors, int rows, double[]? rowWeights = null)
    {
        int n = columns.Count;
        double[][] factor = [.. columns.Select(_ => new double[n])];
        double[] block = new double[n * Math.Min(rows, BlockRows)];
        for (int first = 0; first < rows; first += BlockRows)
        {
            int count = Math.Min(BlockRows, rows - first);
            for (int j = 0; j < n; j++)
            {
                Span<double> column = block.AsSpan(j * count, count);
                columns[j].AsSpan(first, count).CopyTo(column);
                Vectors.Scale(column, 1 / divisors[j]);
                if (rowWeights is not null)
                {
                    Vectors.Multiply(column, column, rowWeights.AsSpan(first));
                }
            }

            Absorb(factor, block, count);
        }

        return factor;
    }

    /// <summary>
    /// Makes [R; block] triangular again. Reflection j has the vector (Rⱼⱼ − β, column j of the block), and leaves β in Rⱼⱼ.
    /// </summary>
    private static void Absorb(double[][] factor, double[] block, int count)
    {
        for (int j = 0; j < factor.Length; j++)
        {
            ReadOnlySpan<double> tail = block.AsSpan(j * count, count);
            double diagonal = factor[j][j], squares = Vectors.Dot(tail, tail);
            if (squares == 0)
            {
                continue;
            }

            Effort.Spend(2L * count * (factor.Length - j));
            double beta = -Math.CopySign(Math.Sqrt((diagonal * diagonal) + squares), diagonal), head = diagonal - beta;
            factor[j][j] = beta;
            for (int k = j + 1; k < factor.Length; k++)
            {
                Span<double> column = block.AsSpan(k * count, count);
                double multiple = ((head * factor[k][j]) + Vectors.Dot(tail, column)) / beta / head;
                factor[k][j] += multiple * head;
                Vectors.AddScaled(column, multiple, tail);
            }
        }
    }
}

namespace Gradless;

/// <summary>Gauss–Jordan elimination with partial pivoting.</summary>
internal static class GaussJordan
{
    /// <summary>The rows of A⁻¹. They are not finite if A is singular.</summary>
    /// <param name="matrix">A, row after row.</param>
    /// <param name="weights">The units of A's columns. Each row is scaled to a largest weighted entry of 1, so that pivots compare.</param>
    public static double[][] Invert(ReadOnlySpan<double> matrix, ReadOnlySpan<double> weights)
    {
        int n = weights.Length;
        double[][] rows = new double[n][];
        for (int i = 0; i < n; i++)
        {
            ReadOnlySpan<double> row = matrix.Slice(i * n, n);
            rows[i] = new double[2 * n];
            rows[i][n + i] = 1 / Vectors.MaxWeighted(row, weights);
            Vectors.AddScaled(rows[i].AsSpan(0, n), rows[i][n + i], row);
        }

        for (int j = 0; j < n; j++)
        {
            int pivot = Enumerable.Range(j, n - j).MaxBy(i => Math.Abs(rows[i][j]));
            (rows[j], rows[pivot]) = (rows[pivot], rows[j]);
            Vectors.Scale(rows[j], 1 / rows[j][j]);
            for (int i = 0; i < n; i++)
            {
                Vectors.AddScaled(rows[i], i == j ? 0 : -rows[i][j], rows[j]);
            }
        }

        return [.. rows.Select(row => row[n..])];
    }
}

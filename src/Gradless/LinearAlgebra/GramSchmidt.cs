namespace Gradless;

/// <summary>The thin QR factorisation by modified Gram–Schmidt, for a matrix that is stored as its transpose.</summary>
internal static class GramSchmidt
{
    /// <summary>A column depends on those before it if no more than this share of it is left by projecting them out.</summary>
    private const double Independence = 1e-14;

    /// <summary>A column that shrinks below this share has lost digits to cancellation, and is projected once more.</summary>
    private const double Cancellation = 1e-2;

    /// <summary>Makes the rows orthonormal, and writes R. A dependent row becomes zero, and so does its pivot.</summary>
    public static void Orthonormalise(Matrix rows, Matrix triangle)
    {
        triangle.Reset(rows.RowCount, rows.RowCount);
        for (int j = 0; j < rows.RowCount; j++)
        {
            Span<double> row = rows[j];
            double before = Math.Sqrt(Vectors.Dot(row, row)), length = before;
            for (int pass = 0; j > 0 && (pass == 0 || (pass == 1 && length < Cancellation * before)); pass++)
            {
                for (int i = 0; i < j; i++)
                {
                    double overlap = Vectors.Dot(rows[i], row);
                    triangle[i, j] += overlap;
                    Vectors.AddScaled(row, -overlap, rows[i]);
                }

                length = Math.Sqrt(Vectors.Dot(row, row));
            }

            triangle[j, j] = length > Independence * before ? length : 0;
            Vectors.Scale(row, triangle[j, j] > 0 ? 1 / length : 0);
        }
    }
}

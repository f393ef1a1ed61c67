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
        Span<double> lengths = stackalloc double[Block.TileHeight];
        for (int j = 0, top = 0; j < rows.RowCount; j++)
        {
            // A few rows share each pass over the finished ones.
            if (j % Block.TileHeight == 0)
            {
                int count = Math.Min(Block.TileHeight, rows.RowCount - (top = j));
                for (int k = 0; k < count; k++)
                {
                    lengths[k] = Math.Sqrt(Vectors.Dot(rows[j + k], rows[j + k]));
                }

                ProjectOut(rows, triangle, 0, j, j, count);
            }

            Span<double> row = rows[j];
            ProjectOut(rows, triangle, top, j, j, 1);
            double before = lengths[j - top], length = Math.Sqrt(Vectors.Dot(row, row));
            if (length < Cancellation * before)
            {
                ProjectOut(rows, triangle, 0, j, j, 1);
                length = Math.Sqrt(Vectors.Dot(row, row));
            }

            triangle[j, j] = length > Independence * before ? length : 0;
            Vectors.Scale(row, triangle[j, j] > 0 ? 1 / length : 0);
        }
    }

    /// <summary>Takes each of the finished rows in a range out of some later ones.</summary>
    private static void ProjectOut(Matrix rows, Matrix triangle, int from, int to, int first, int count)
    {
        Span<double> overlaps = stackalloc double[Block.TileHeight];
        for (int i = from; i < to; i++)
        {
            Rows.Multiply(rows.Entries[(first * rows.ColumnCount)..], rows.ColumnCount, rows[i], overlaps[..count]);
            for (int k = 0; k < count; k++)
            {
                triangle[i, first + k] += overlaps[k];
                Vectors.AddScaled(rows[first + k], -overlaps[k], rows[i]);
            }
        }
    }
}

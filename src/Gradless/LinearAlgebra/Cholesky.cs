namespace Gradless;

/// <summary>The factorisation A = UᵀU of a symmetric positive definite matrix, with U upper triangular.</summary>
internal sealed class Cholesky
{
    /// <summary>Columns are solved in blocks of this many, which stay in the cache while every row passes over them.</summary>
    private const int BlockWidth = 256;

    /// <summary>Up to this order, back substitution takes one row at a time, since tiles would save nothing.</summary>
    private const int LargestByRows = 128;

    public Matrix Upper { get; } = new();

    private int Order => Upper.RowCount;

    /// <summary>
    /// Factorises a matrix given by its upper triangle, with its diagonal raised. Returns false if that is not positive definite.
    /// </summary>
    public bool TryFactor(Matrix matrix, double shift = 0, double relativeShift = 0)
    {
        int order = matrix.RowCount;
        Upper.Reset(order, order);
        for (int i = 0, top = 0; i < order; i++)
        {
            if (i % Block.TileHeight == 0)
            {
                Range tile = (top = i)..Math.Min(i + Block.TileHeight, order);
                for (int k = i; k < tile.End.Value; k++)
                {
                    matrix[k][k..].CopyTo(Upper[k][k..]);
                    Upper[k, k] += shift + (relativeShift * Math.Abs(Upper[k, k]));
                }

                Upper.Part(tile, i..).AddProduct(Upper.Part(..i, tile).Transposed, Upper.Part(..i, i..), -1);
            }

            Span<double> row = Upper[i][i..];
            Upper[i][top..i].Clear();
            SubtractEarlier(Upper, top, i, i, row);
            if (!(row[0] > 0 && row[0] < double.PositiveInfinity))
            {
                return false;
            }

            Vectors.Scale(row, 1 / Math.Sqrt(row[0]));
        }

        return true;
    }

    /// <summary>Factorises AAᵀ without forming it, which would square the condition of A. It overwrites A.</summary>
    public void FactorProduct(Matrix rows) => GramSchmidt.Orthonormalise(rows, Upper);

    /// <summary>vector ← U⁻ᵀ vector, whose entries before <paramref name="first"/> are zero.</summary>
    public void SolveLower(Span<double> vector, int first = 0)
    {
        Effort.Spend((long)(Order - first) * (Order - first) / 2);
        for (int i = first; i < Order; i++)
        {
            vector[i] /= Upper[i, i];
            Vectors.AddScaled(vector[(i + 1)..Order], -vector[i], Upper[i][(i + 1)..]);
        }
    }

    /// <summary>The first rows of the matrix ← U⁻ᵀ times them.</summary>
    public void SolveLower(Matrix sides)
    {
        for (int first = 0; first < sides.ColumnCount; first += BlockWidth)
        {
            int width = Math.Min(BlockWidth, sides.ColumnCount - first);
            Range columns = first..(first + width);
            for (int i = 0, top = 0; i < Order; i++)
            {
                if (i % Block.TileHeight == 0)
                {
                    Range tile = (top = i)..Math.Min(i + Block.TileHeight, Order);
                    sides.Part(tile, columns).AddProduct(Upper.Part(..i, tile).Transposed, sides.Part(..i, columns), -1);
                }

                Span<double> row = sides[i].Slice(first, width);
                SubtractEarlier(sides, top, i, first, row);
                Vectors.Scale(row, 1 / Upper[i, i]);
            }
        }
    }

    /// <summary>The first rows of the matrix ← U⁻¹ times them.</summary>
    public void SolveUpper(Matrix sides) => SolveUpper(Upper, sides);

    /// <summary>Back substitution with any upper triangular matrix.</summary>
    public static void SolveUpper(Matrix upper, Matrix sides)
    {
        int order = upper.RowCount;
        for (int first = 0; first < sides.ColumnCount; first += BlockWidth)
        {
            int width = Math.Min(BlockWidth, sides.ColumnCount - first);
            Range columns = first..(first + width);
            for (int i = order - 1, end = order; i >= 0; i--)
            {
                if (order > LargestByRows && end - i > Block.TileHeight)
                {
                    Range tile = Math.Max(0, (end = i + 1) - Block.TileHeight)..end;
                    sides.Part(tile, columns).AddProduct(upper.Part(tile, end..order), sides.Part(end..order, columns), -1);
                }

                Span<double> row = sides[i].Slice(first, width);
                Vectors.Scale(row, -1);
                sides.AddRowsTo(row, upper[i][(i + 1)..end], i + 1, first);
                Vectors.Scale(row, -1 / upper[i, i]);
            }
        }
    }

    /// <summary>row −= Σₖ Uₖᵢ · (row k of the matrix), over the rows of a tile from its top to row i.</summary>
    private void SubtractEarlier(Matrix matrix, int top, int i, int firstColumn, Span<double> row)
    {
        for (int k = top; k < i; k++)
        {
            Vectors.AddScaled(row, -Upper[k, i], matrix[k][firstColumn..]);
        }
    }
}

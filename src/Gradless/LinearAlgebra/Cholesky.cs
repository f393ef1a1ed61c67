namespace Gradless;

/// <summary>The factorisation A = UᵀU of a symmetric positive definite matrix, with U upper triangular.</summary>
internal sealed class Cholesky
{
    /// <summary>Columns are solved in blocks of this many, which stay in the cache while every row passes over them.</summary>
    private const int BlockWidth = 256;

    private double[] factors = [];

    public Matrix Upper { get; } = new();

    private int Order => Upper.RowCount;

    /// <summary>
    /// Factorises a matrix given by its upper triangle, with its diagonal raised. Returns false if that is not positive definite.
    /// </summary>
    public bool TryFactor(Matrix matrix, double shift = 0, double relativeShift = 0)
    {
        int order = matrix.RowCount;
        Upper.Reset(order, order);
        for (int i = 0; i < order; i++)
        {
            Span<double> row = Upper[i][i..];
            matrix[i][i..].CopyTo(row);
            row[0] += shift + (relativeShift * Math.Abs(row[0]));
            Upper.AddRowsTo(row, NegatedColumn(i), 0, i);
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
            for (int i = 0; i < Order; i++)
            {
                Span<double> row = sides[i].Slice(first, width);
                sides.AddRowsTo(row, NegatedColumn(i), 0, first);
                Vectors.Scale(row, 1 / Upper[i, i]);
            }
        }
    }

    /// <summary>The first rows of the matrix ← U⁻¹ times them.</summary>
    public void SolveUpper(Matrix sides) => SolveUpper(Upper, sides);

    /// <summary>Back substitution with any upper triangular matrix.</summary>
    public static void SolveUpper(Matrix upper, Matrix sides)
    {
        for (int first = 0; first < sides.ColumnCount; first += BlockWidth)
        {
            int width = Math.Min(BlockWidth, sides.ColumnCount - first);
            for (int i = upper.RowCount - 1; i >= 0; i--)
            {
                Span<double> row = sides[i].Slice(first, width);
                Vectors.Scale(row, -1);
                sides.AddRowsTo(row, upper[i][(i + 1)..], i + 1, first);
                Vectors.Scale(row, -1 / upper[i, i]);
            }
        }
    }

    private ReadOnlySpan<double> NegatedColumn(int i)
    {
        factors = factors.Length < i ? new double[2 * Order] : factors;
        for (int k = 0; k < i; k++)
        {
            factors[k] = -Upper[k, i];
        }

        return factors.AsSpan(0, i);
    }
}

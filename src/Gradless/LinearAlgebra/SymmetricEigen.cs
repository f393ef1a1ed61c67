namespace Gradless;

/// <summary>Jacobi's cyclic method. It finds small eigenvalues to high relative accuracy, however the matrix is graded.</summary>
internal static class SymmetricEigen
{
    /// <summary>The method converges quadratically, so this is never reached unless an entry is not finite.</summary>
    private const int MostSweeps = 10;

    /// <summary>Overwrites A with QᵀAQ, whose diagonal holds the eigenvalues.</summary>
    /// <param name="rows">The rows of A.</param>
    /// <param name="tolerance">An entry is left alone if aᵢⱼ² ≤ tolerance·|aᵢᵢaⱼⱼ|.</param>
    /// <param name="rotate">Is told each factor of Q in turn, with the two columns that it mixes.</param>
    public static void Diagonalise(double[][] rows, double tolerance, Action<int, int, Rotation> rotate)
    {
        bool isDiagonal = false;
        for (int sweep = 0; sweep < MostSweeps && !isDiagonal; sweep++)
        {
            isDiagonal = true;
            for (int index = 0; index < Triangle.Count(rows.Length); index++)
            {
                (int i, int j) = Triangle.PairAt(index);
                if (rows[i][j] * rows[i][j] <= tolerance * Math.Abs(rows[i][i] * rows[j][j]))
                {
                    continue;
                }

                isDiagonal = false;
                Effort.Spend(12L * rows.Length);
                var rotation = Rotation.Diagonalising(rows[i][i], rows[i][j], rows[j][j]);
                rotation.Apply(rows[i], rows[j]);
                foreach (double[] row in rows)
                {
                    rotation.Apply(ref row[i], ref row[j]);
                }

                rotate(i, j, rotation);
            }
        }
    }
}

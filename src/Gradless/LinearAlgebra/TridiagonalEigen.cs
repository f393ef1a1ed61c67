namespace Gradless;

/// <summary>
/// Householder's reduction to a tridiagonal matrix, and then QR steps with Wilkinson's shift (Golub and Van Loan, section 8.3).
/// It takes a tenth of the time of <see cref="SymmetricEigen"/>, but every eigenvalue has an error of a rounding of the largest.
/// </summary>
internal static class TridiagonalEigen
{
    /// <summary>An eigenvalue takes about two steps, so this many are never reached unless an entry is not finite.</summary>
    private const int MostSteps = 30;

    /// <summary>An entry beside the diagonal counts as zero at this share of its neighbours on it.</summary>
    private const double Negligible = 1e-15;

    /// <summary>It also does below this, where its square would underflow.</summary>
    private const double Tiny = 1e-150;

    /// <param name="rows">The rows of a symmetric matrix, whose squares are in range. Its diagonal receives the eigenvalues.</param>
    /// <param name="vectors">The identity, whose rows become the eigenvectors.</param>
    public static void Diagonalise(double[][] rows, Matrix vectors)
    {
        int n = rows.Length;
        double[] beside = Reduce(rows, vectors), diagonal = [.. rows.Select((row, k) => row[k])];
        for (int last = n - 1, steps = 0; last > 0 && steps < MostSteps * n;)
        {
            int first = last;
            while (first > 0
                && Math.Abs(beside[first - 1]) > Tiny + (Negligible * (Math.Abs(diagonal[first - 1]) + Math.Abs(diagonal[first]))))
            {
                first--;
            }

            if (first == last)
            {
                last--;
                continue;
            }

            Effort.Spend(4L * (last - first) * n);
            Chase(diagonal, beside, first, last, vectors);
            steps++;
        }

        for (int k = 0; k < n; k++)
        {
            rows[k][k] = diagonal[k];
        }
    }

    /// <summary>Reflection k clears row k beyond its entry beside the diagonal. Returns those entries.</summary>
    private static double[] Reduce(double[][] rows, Matrix vectors)
    {
        int n = rows.Length;
        double[] beside = new double[n], work = new double[n];
        for (int k = 0; k < n - 1; k++)
        {
            Effort.Spend(5L * n * (n - k));
            Span<double> v = rows[k].AsSpan(k + 1), w = work.AsSpan(k + 1);
            beside[k] = -Math.CopySign(Vectors.Norm(v), v[0]);
            if (Math.Abs(beside[k]) < Tiny)
            {
                continue;
            }

            // With |v|² = 2 the reflection is I − vvᵀ, and A becomes A − vwᵀ − wvᵀ for w = Av − (vᵀAv/2)v.
            v[0] -= beside[k];
            Vectors.Scale(v, Math.Sqrt(2) / Vectors.Norm(v));
            w.Clear();
            for (int i = 0; i < v.Length; i++)
            {
                Vectors.AddScaled(w, v[i], rows[k + 1 + i].AsSpan(k + 1));
            }

            Vectors.AddScaled(w, -Vectors.Dot(v, w) / 2, v);
            for (int i = 0; i < v.Length; i++)
            {
                Vectors.AddScaled(rows[k + 1 + i].AsSpan(k + 1), -v[i], w);
                Vectors.AddScaled(rows[k + 1 + i].AsSpan(k + 1), -w[i], v);
            }

            Array.Clear(work);
            vectors.AddRowsTo(work, v, k + 1);
            for (int i = 0; i < v.Length; i++)
            {
                Vectors.AddScaled(vectors[k + 1 + i], -v[i], work);
            }
        }

        return beside;
    }

    /// <summary>One implicit QR step: a rotation makes a bulge at the top, and further ones chase it off the bottom.</summary>
    private static void Chase(double[] diagonal, double[] beside, int first, int last, Matrix vectors)
    {
        double half = (diagonal[last - 1] - diagonal[last]) / 2, square = beside[last - 1] * beside[last - 1];
        double shift = diagonal[last] - (square / (half + Math.CopySign(Math.Sqrt((half * half) + square), half)));
        (double kept, double bulge) = (diagonal[first] - shift, beside[first]);
        for (int k = first; k < last; k++)
        {
            var rotation = Rotation.Onto(kept, bulge);
            if (k > first)
            {
                beside[k - 1] = (rotation.Cos * kept) - (rotation.Sin * bulge);
            }

            double below = beside[k];
            rotation.Apply(ref diagonal[k], ref below);
            rotation.Apply(ref beside[k], ref diagonal[k + 1]);
            rotation.Apply(ref diagonal[k], ref beside[k]);
            rotation.Apply(ref below, ref diagonal[k + 1]);
            (kept, bulge) = (beside[k], 0);
            if (k + 1 < last)
            {
                rotation.Apply(ref bulge, ref beside[k + 1]);
            }

            rotation.Apply(vectors[k], vectors[k + 1]);
        }
    }
}

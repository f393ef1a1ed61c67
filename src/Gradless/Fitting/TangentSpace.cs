namespace Gradless;

/// <summary>The directions in which the variables can move without changing the active constraints, to first order.</summary>
internal static class TangentSpace
{
    /// <summary>
    /// A basis of the null space of the normals, by Gaussian elimination. Each pivot is the largest of its row, so the basis is well
    /// conditioned. A variable that the constraints fix has an exact 0 in every direction.
    /// </summary>
    /// <param name="dimension">The number of variables.</param>
    /// <param name="normals">The constraints' gradients. One that follows from the others is ignored.</param>
    /// <param name="accuracy">Their relative error. A sum that cancels to this share of its terms is zero.</param>
    public static List<double[]> Basis(int dimension, IEnumerable<double[]> normals, double accuracy)
    {
        List<double[]> basis = [.. Enumerable.Range(0, dimension).Select(_ => new double[dimension])];
        for (int j = 0; j < dimension; j++)
        {
            basis[j][j] = 1;
        }

        foreach (double[] normal in normals)
        {
            double[] slopes = [.. basis.Select(direction => Slope(normal, direction, accuracy))];
            if (Vectors.MaxAbs(slopes) == 0)
            {
                continue;
            }

            int pivot = Vectors.IndexOfLargest(slopes);
            for (int k = 0; k < basis.Count; k++)
            {
                for (int i = 0; k != pivot && i < dimension; i++)
                {
                    double part = slopes[k] / slopes[pivot] * basis[pivot][i], rest = basis[k][i] - part;
                    basis[k][i] = Math.Abs(rest) > accuracy * Math.Abs(part) ? rest : 0;
                }
            }

            basis.RemoveAt(pivot);
        }

        return basis;
    }

    private static double Slope(double[] normal, double[] direction, double accuracy)
    {
        double sum = 0, terms = 0;
        for (int i = 0; i < normal.Length; i++)
        {
            sum += normal[i] * direction[i];
            terms += Math.Abs(normal[i] * direction[i]);
        }

        return Math.Abs(sum) > accuracy * terms ? sum : 0;
    }
}

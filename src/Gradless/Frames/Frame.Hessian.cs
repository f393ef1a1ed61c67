namespace Gradless;

// The whole Hessian, from curvatures along directions.
public readonly partial struct Frame
{
    /// <summary>
    /// Gives the whole Hessian of a function of two variables, free of bias, where <see cref="DeterminesHessian"/> is true.
    /// </summary>
    /// <param name="originValue">f(x).</param>
    /// <param name="values">The value at each of the six points, in their order.</param>
    /// <param name="hessian">Receives the four entries, row by row.</param>
    /// <exception cref="InvalidOperationException">This frame does not determine the Hessian.</exception>
    public void SolveHessian(double originValue, ReadOnlySpan<double> values, Span<double> hessian)
    {
        if (!DeterminesHessian)
        {
            throw new InvalidOperationException(
                "Only the quadratic model on a minimal basis in two variables determines the whole Hessian.");
        }

        RequireLength(values.Length, Count, nameof(values));
        RequireLength(hessian.Length, 4, nameof(hessian));

        // w_j = u_jᵀHu_j: three equations for three unknowns.
        Span<double> w = stackalloc double[3];
        for (int j = 0; j < 3; j++)
        {
            w[j] = Curvature(originValue, values[j], values[j + 3]);
        }

        double trace = IsRegular ? 2 * (w[0] + w[1] + w[2]) / 3 : w[0] + w[1];
        double halfGap = (w[0] - w[1]) / Math.Sqrt(3);
        hessian[0] = IsRegular ? (trace / 2) + halfGap : w[0];
        hessian[3] = IsRegular ? (trace / 2) - halfGap : w[1];
        hessian[1] = hessian[2] = IsRegular ? w[2] - (trace / 2) : (w[2] - trace) / 2;
    }

    /// <summary>uᵀHu, from the values at x + h·u and x + ηh·u.</summary>
    internal double Curvature(double originValue, double first, double second) =>
        FrameKernel.Combine(first, second, originValue, Ratio).Bend * BendToCurvature;

    /// <summary>Writes x + step·(u_i + u_j), for two of the first n directions.</summary>
    internal void WritePairPoint(ReadOnlySpan<double> origin, int i, int j, double step, Span<double> point)
    {
        FrameKernel.Map(origin, 0, new(step * (2 * geometry.Other), 1), point);
        point[i] = origin[i] + (step * (geometry.Own + geometry.Other));
        point[j] = origin[j] + (step * (geometry.Own + geometry.Other));
    }

    /// <summary>Turns the symmetric matrix UᵀHU of the first n directions into H. For a regular basis, U⁻¹ = (I + c·eeᵀ)/α.</summary>
    internal void ToCoordinates(double[][] matrix)
    {
        if (!IsRegular)
        {
            return;
        }

        double c = (Math.Sqrt(Dimension + 1.0) - 1) / Dimension;
        double[] rowSums = [.. matrix.Select(row => row.Sum())];
        double total = rowSums.Sum();
        for (int i = 0; i < Dimension; i++)
        {
            for (int j = 0; j < Dimension; j++)
            {
                matrix[i][j] =
                    (matrix[i][j] + (c * (rowSums[i] + rowSums[j])) + (c * c * total)) * geometry.SlopeScale * geometry.SlopeScale;
            }
        }
    }
}

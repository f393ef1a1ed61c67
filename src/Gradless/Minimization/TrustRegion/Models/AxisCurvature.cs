namespace Gradless;

/// <summary>
/// The part Σⱼ dⱼsⱼ² of the models. With many variables each one interacts with only a few others, so a Hessian's diagonal holds
/// a share of it that does not vanish. That diagonal takes n points to learn, where the whole takes n²/2.
/// </summary>
/// <remarks>Its covariance between steps s and t is variance · (Σⱼ sⱼ²tⱼ² + c·|s|²|t|²).</remarks>
internal sealed class AxisCurvature(int dimension, double variance)
{
    /// <summary>c: the variance of what all diagonal entries have in common, since curvature tends to one sign.</summary>
    private const double Common = 0.3;

    private readonly Matrix squares = new(), coefficients = new(), factors = new();
    private readonly double[] own = new double[dimension], image = new double[dimension];

    public void SetPoints(Matrix steps)
    {
        squares.Reset(dimension, steps.RowCount);
        for (int k = 0; k < steps.RowCount; k++)
        {
            for (int j = 0; j < dimension; j++)
            {
                squares[j, k] = steps[k, j] * steps[k, j];
            }
        }
    }

    public double Variance(ReadOnlySpan<double> step)
    {
        Describe(step);
        return Vectors.Dot(own, image);
    }

    /// <summary>Adds the covariances of a step with the points.</summary>
    public void AddCovariances(ReadOnlySpan<double> step, Span<double> covariances)
    {
        Describe(step);
        squares.AddRowsTo(covariances, image);
    }

    /// <summary>Adds the points' covariances with each other to the upper triangle of a matrix.</summary>
    public void AddCovariances(Matrix steps, Matrix covariance)
    {
        factors.Reset(steps.RowCount, dimension);
        for (int k = 0; k < steps.RowCount; k++)
        {
            Describe(steps[k]);
            image.CopyTo(factors[k]);
        }

        covariance.AddUpperProduct(factors, squares);
    }

    /// <summary>Finds each output's dⱼ from the points' weights, which are to be multiplied by their scales.</summary>
    public void SetWeights(Matrix weights, ReadOnlySpan<double> scales)
    {
        double[] sums = new double[weights.RowCount];
        Array.Fill(own, Common);
        squares.AddRowsTo(sums, own);
        factors.Reset(dimension, weights.RowCount);
        for (int j = 0; j < dimension; j++)
        {
            Vectors.Combine(factors[j], squares[j], 1, sums);
            Vectors.Multiply(factors[j], factors[j], scales);
            Vectors.Scale(factors[j], variance);
        }

        coefficients.Reset(dimension, weights.ColumnCount).All.AddProduct(factors.All, weights.All);
    }

    public void AddValues(ReadOnlySpan<double> step, Span<double> values)
    {
        Vectors.Multiply(own, step, step);
        coefficients.AddRowsTo(values, own);
    }

    public void AddSlopes(ReadOnlySpan<double> step, Matrix jacobian)
    {
        for (int j = 0; j < dimension; j++)
        {
            Vectors.AddScaled(jacobian[j], 2 * step[j], coefficients[j]);
        }
    }

    public void AddHessian(ReadOnlySpan<double> multipliers, Matrix hessian)
    {
        for (int j = 0; j < dimension; j++)
        {
            hessian[j, j] += Curvature(multipliers, j);
        }
    }

    public double Curvature(ReadOnlySpan<double> multipliers, int variable) => 2 * Vectors.Dot(multipliers, coefficients[variable]);

    /// <summary>Writes the squares sⱼ², and their product with the covariance of the diagonal's entries.</summary>
    private void Describe(ReadOnlySpan<double> step)
    {
        double sum = 0;
        for (int j = 0; j < dimension; j++)
        {
            sum += own[j] = step[j] * step[j];
        }

        for (int j = 0; j < dimension; j++)
        {
            image[j] = variance * (own[j] + (Common * sum));
        }
    }
}

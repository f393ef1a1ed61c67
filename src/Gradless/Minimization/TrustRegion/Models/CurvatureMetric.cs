namespace Gradless;

/// <summary>
/// The metric in which the models measure distance: M ∝ (Σᵢ Hᵢ²)^½, over the Hessians of the weighted outputs.
/// Points then count as near along the directions in which the outputs bend little.
/// </summary>
internal sealed class CurvatureMetric
{
    /// <summary>With more outputs than this, as many sums of them with random signs give the same Σ Hᵢ² on average.</summary>
    private const int MostCombinations = 8;

    /// <summary>The least eigenvalue of Σ Hᵢ² beside the mean. A direction that looks straight may only be unexplored.</summary>
    private const double LeastEigenvalue = 1e-4;

    /// <summary>The share of the old metric that is kept at each update.</summary>
    private const double Memory = 0.5;

    /// <summary>An update costs as much as a fit, and one step changes the Hessians little. It comes once in n/this many steps.</summary>
    private const int VariablesPerPause = 20;

    private readonly int dimension;
    private readonly Matrix hessian = new(), sum = new(), signs;
    private readonly Eigensystem eigensystem;
    private readonly double[] combination, origin, roots;
    private int calls;

    public CurvatureMetric(int dimension, int outputs)
    {
        this.dimension = dimension;
        eigensystem = new Eigensystem(dimension);
        (combination, origin, roots, Bends) = (new double[outputs], new double[dimension], new double[dimension], new double[dimension]);
        signs = new Matrix(Math.Min(outputs, MostCombinations), outputs);
        for (int row = 0; row < signs.RowCount; row++)
        {
            for (int i = 0; i < outputs; i++)
            {
                signs[row, i] = outputs == signs.RowCount
                    ? (i == row ? 1 : 0)
                    : Math.Sign(Scatter.Signed((row * outputs) + i)) / Math.Sqrt(MostCombinations);
            }
        }

        Reset();
    }

    /// <summary>M, scaled to a mean eigenvalue of 1.</summary>
    public Matrix Matrix { get; } = new();

    /// <summary>For each variable, the length of its row in the weighted Hessians.</summary>
    public double[] Bends { get; }

    public void Reset()
    {
        Matrix.Reset(dimension, dimension);
        Array.Clear(Bends);
        for (int j = 0; j < dimension; j++)
        {
            Matrix[j, j] = 1;
        }
    }

    public void Learn(OutputModels models, double[] weights)
    {
        if (calls++ % Math.Max(1, dimension / VariablesPerPause) != 0)
        {
            return;
        }

        sum.Reset(dimension, dimension);
        for (int row = 0; row < signs.RowCount; row++)
        {
            Vectors.Multiply(combination, signs[row], weights);
            models.AddHessian(origin, combination, hessian.Reset(dimension, dimension));
            sum.All.AddProduct(hessian.All, hessian.All);
        }

        double mean = 0;
        for (int j = 0; j < dimension; j++)
        {
            Bends[j] = Math.Sqrt(sum[j, j]);
            mean += sum[j, j] / dimension;
        }

        if (double.IsNormal(mean))
        {
            Vectors.Scale(sum.Entries, 1 / mean);
            BlendInRoot();
        }
    }

    private void BlendInRoot()
    {
        for (int j = 0; j < dimension; j++)
        {
            sum[j, j] += LeastEigenvalue;
        }

        eigensystem.Decompose(sum);
        double mean = 0;
        for (int k = 0; k < dimension; k++)
        {
            roots[k] = Math.Sqrt(eigensystem.Value(k));
            mean += roots[k] / dimension;
        }

        Vectors.Scale(Matrix.Entries, Memory);
        for (int k = 0; k < dimension; k++)
        {
            Effort.Spend((long)dimension * dimension);
            Span<double> direction = eigensystem.Vectors[k];
            for (int j = 0; j < dimension; j++)
            {
                Vectors.AddScaled(Matrix[j], (1 - Memory) * roots[k] / mean * direction[j], direction);
            }
        }
    }
}

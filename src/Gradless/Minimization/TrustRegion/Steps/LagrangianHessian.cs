namespace Gradless;

/// <summary>The Hessian of a <see cref="LinearisedProblem"/>, and the ways to a positive definite factorisation of it.</summary>
internal sealed class LagrangianHessian(int dimension)
{
    /// <summary>The share of each diagonal entry that is added against rounding: less for a product that is never formed.</summary>
    private const double Rounding = 1e-15, RoundingOfProduct = 1e-24;

    /// <summary>
    /// The first shift of an indefinite matrix, beside its size. That of a fit is nearly definite, and often ill conditioned.
    /// </summary>
    private const double FirstShift = 1e-7, FirstShiftOfFit = 1e-12;

    /// <summary>Shifts grow by the first factor. The one that succeeds is raised by the second, to keep clear of singularity.</summary>
    private const double Growth = 4, Clearance = 1.5;

    private readonly Matrix weighted = new();
    private double[] roots = [];

    /// <summary>The Hessian. Only its upper triangle is read.</summary>
    public Matrix Matrix { get; } = new();

    public Cholesky Factor { get; } = new();

    /// <summary>Factorises JᵀWJ + shift·I, with the loss's curvatures W, without forming it, which would square J's condition.</summary>
    public void FactorGaussNewton(LossFunction loss, Matrix jacobian, ReadOnlySpan<double> residuals, double shift)
    {
        int terms = residuals.Length;
        roots = roots.Length == terms ? roots : new double[terms];
        for (int i = 0; i < terms; i++)
        {
            roots[i] = Math.Sqrt(loss.Curvature(residuals[i]));
        }

        weighted.Reset(dimension, terms + dimension);
        for (int j = 0; j < dimension; j++)
        {
            Span<double> column = weighted[j][..terms];
            Vectors.Multiply(column, jacobian[j], roots);
            weighted[j, terms + j] = Math.Sqrt(shift + (RoundingOfProduct * Vectors.Dot(column, column)));
        }

        Factor.FactorProduct(weighted);
    }

    /// <summary>Adds the matrix that was last factorised to <see cref="Matrix"/>.</summary>
    public void AddFactored()
    {
        for (int k = 0; k < dimension; k++)
        {
            Effort.Spend((long)dimension * (dimension - k));
            for (int j = k; j < dimension; j++)
            {
                Vectors.AddScaled(Matrix[j], Factor.Upper[k, j], Factor.Upper[k]);
            }
        }
    }

    public bool TryFactor(double shift) => Factor.TryFactor(Matrix, shift, Rounding);

    /// <summary>Factorises with about the least shift that serves. It fails only if an entry is not finite.</summary>
    public bool TryFactorShifted(double least, double size, bool isFit)
    {
        double first = (isFit ? FirstShiftOfFit : FirstShift) * size;
        for (double shift = least; double.IsFinite(shift); shift = Math.Max(Growth * shift, first))
        {
            if (TryFactor(shift))
            {
                return shift == least || TryFactor(Clearance * shift);
            }
        }

        return false;
    }
}

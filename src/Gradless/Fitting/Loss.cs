namespace Gradless;

/// <summary>How a fit combines its residuals rᵢ into the misfit that it minimises.</summary>
public enum Loss
{
    /// <summary>Σ rᵢ².</summary>
    Squares,

    /// <summary>Squares for ordinary residuals, and absolute values for wild ones. The threshold follows from their scatter.</summary>
    Huber,

    /// <summary>Σ |rᵢ|. It gives no standard errors.</summary>
    Absolute,

    /// <summary>max |rᵢ|. It gives no standard errors.</summary>
    Largest,

    /// <summary>
    /// The deviance of counts, 2Σ(y·ln(y/μ) − y + μ). The function gives each mean μ, and a negative one is a failed evaluation.
    /// </summary>
    Poisson,
}

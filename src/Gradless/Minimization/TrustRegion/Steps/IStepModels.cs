namespace Gradless;

/// <summary>Outputs as smooth functions of a step, which cost nothing to evaluate.</summary>
internal interface IStepModels
{
    void Predict(ReadOnlySpan<double> step, Span<double> values);

    /// <summary>Row j of the result holds every output's derivative by variable j, given their values at the step.</summary>
    void Differentiate(ReadOnlySpan<double> step, ReadOnlySpan<double> values, Matrix jacobian);

    /// <summary>Adds the Hessian of Σᵢ multipliersᵢ · outputᵢ to a matrix.</summary>
    void AddHessian(ReadOnlySpan<double> step, ReadOnlySpan<double> multipliers, Matrix hessian);
}

namespace Gradless;

/// <summary>What a <see cref="DerivativeWarning"/> is about.</summary>
public enum DerivativeWarningKind
{
    /// <summary>The function failed at the point, or at too many points near it.</summary>
    Failed,

    /// <summary>The bounds leave the variable no room to move.</summary>
    Fixed,

    /// <summary>The budget ran out before the steps had settled.</summary>
    OutOfBudget,

    /// <summary>No step changed the function by more than its noise.</summary>
    Flat,

    /// <summary>The function has a kink, a jump or a singularity at the point, or very near it.</summary>
    NotSmooth,

    /// <summary>The basis mixes off-diagonal entries of the Hessian into its diagonal.</summary>
    BiasedDiagonal,
}

/// <summary>A reason to doubt part of an estimate, or the reason why it is NaN.</summary>
public sealed record DerivativeWarning
{
    internal DerivativeWarning(DerivativeWarningKind kind, int? variable = null, int? output = null) =>
        (Kind, Variable, Output) = (kind, variable, output);

    /// <summary>What it is about.</summary>
    public DerivativeWarningKind Kind { get; }

    /// <summary>The index of the variable that it concerns, or null if it concerns no single one.</summary>
    public int? Variable { get; }

    /// <summary>For a Jacobian, the index of the output that it concerns.</summary>
    public int? Output { get; }

    /// <summary>A sentence for a person. It leaves naming the variable to the caller.</summary>
    public string Message => Kind switch
    {
        DerivativeWarningKind.Failed when Variable is null =>
            "The function failed at the point itself, or at points that the estimate needs.",
        DerivativeWarningKind.Failed => "The function failed at too many of the points that these derivatives need.",
        DerivativeWarningKind.Fixed => "The bounds leave no room for a step, so these derivatives are unknown.",
        DerivativeWarningKind.OutOfBudget =>
            "The budget ran out before the steps had settled. More evaluations would give a surer estimate.",
        DerivativeWarningKind.Flat =>
            "No step changed the function by more than its noise. These derivatives are zero, or too small to measure.",
        DerivativeWarningKind.NotSmooth =>
            "The function is not smooth here: it has a kink, a jump or a singularity. These derivatives may not exist.",
        _ => "The Hessian diagonal is biased: this basis mixes off-diagonal entries into it, however small the step. "
            + "The coordinate basis does not.",
    };

    /// <summary>The message, after the indices that it concerns.</summary>
    public override string ToString() => (Output is null ? "" : $"f[{Output}]: ") + (Variable is null ? "" : $"x[{Variable}]: ") + Message;
}

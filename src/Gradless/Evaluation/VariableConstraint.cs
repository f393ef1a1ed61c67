namespace Gradless;

/// <summary>
/// An inequality on the variables alone, which costs no evaluation. If the start meets all of a run's,
/// so does every point that is evaluated.
/// </summary>
public sealed class VariableConstraint
{
    /// <summary>Limits a cheap function of the variables.</summary>
    /// <param name="function">The function. It is called very often, and must give the same value for the same point.</param>
    /// <param name="limit">The range that it must keep to. An equality leaves no room to sample, so it must be an output's limit.</param>
    public VariableConstraint(Objective function, Limit limit)
    {
        ArgumentNullException.ThrowIfNull(function);
        ArgumentNullException.ThrowIfNull(limit);
        Require.That(
            !limit.IsEquality, nameof(limit), "an equality", "only an inequality can hold at every point. Give it as a constrained value");
        (Function, Limit) = (function, limit);
    }

    /// <summary>The function of the variables.</summary>
    public Objective Function { get; }

    /// <summary>The range that it must keep to.</summary>
    public Limit Limit { get; }
}

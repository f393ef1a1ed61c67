namespace Gradless;

/// <summary>A cheap function of a fit's parameters, to be estimated with them. A profile gives it an interval of its own.</summary>
public sealed class DerivedQuantity
{
    /// <summary>A function of the parameters.</summary>
    /// <param name="name">Its name in the result.</param>
    /// <param name="function">Its value, from the parameters.</param>
    public DerivedQuantity(string name, Func<double[], double> function)
        : this(name, (parameters, _) => function(parameters)) => ArgumentNullException.ThrowIfNull(function);

    /// <summary>A function of the parameters and of what the model gave for them.</summary>
    /// <param name="name">Its name in the result.</param>
    /// <param name="function">Its value, from the parameters and the <see cref="FitOptions.FurtherOutputs"/>.</param>
    public DerivedQuantity(string name, Func<double[], double[], double> function)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        ArgumentNullException.ThrowIfNull(function);
        (Name, Function) = (name, function);
    }

    /// <summary>Its name in the result.</summary>
    public string Name { get; }

    internal Func<double[], double[], double> Function { get; }

    /// <summary>The only parameters that it depends on, if that is known and it uses no output. Among many, that saves time.</summary>
    internal HashSet<int>? Used { get; init; }

    internal static OutputMap MapOf(Func<double[], double[], double> function) =>
        (x, outputs, values) => values[0] = function(x.ToArray(), outputs.ToArray());
}

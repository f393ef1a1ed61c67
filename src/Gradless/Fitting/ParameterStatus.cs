namespace Gradless;

/// <summary>What settles a fitted parameter's value. Only a free one can have a standard error.</summary>
public enum ParameterStatus
{
    /// <summary>The data, as far as is known.</summary>
    Free,

    /// <summary>Its two bounds, which are equal; or it is discrete, and the errors hold it at its value.</summary>
    Fixed,

    /// <summary>A bound that it rests on, or the active constraints. Errors hold it there if the data press it firmly.</summary>
    OnBound,

    /// <summary>Nothing: it has no effect, or the data cannot tell it from others. A warning names them.</summary>
    Undetermined,
}

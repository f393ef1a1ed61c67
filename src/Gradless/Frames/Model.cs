namespace Gradless;

/// <summary>The model that is fitted to the values of a <see cref="Frame"/>.</summary>
public enum Model
{
    /// <summary>Two points a direction. Gives the gradient, with an error of order h², and the Hessian diagonal.</summary>
    Quadratic,

    /// <summary>One point a direction. Gives the gradient alone, with an error of order h.</summary>
    Linear,
}

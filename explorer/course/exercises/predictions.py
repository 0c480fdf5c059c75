"""The exercises that ask for a prediction. A wrong one is sent back to the argument, or to the slider."""

from explorer.course.feedback import Judge, Question

JUDGES: dict[str, Judge] = {
    "0.1": Question(
        2,
        "Each wave comes out just as it went in, which no one expected of a nonlinear equation.",
        "Run the next cell, and look at the last curve.",
        {2.5: "That would be so if they merged. Run the next cell.", 1.25: "They do not share out their heights."},
        within=0.01,
    ),
    "0.2": Question(
        72,
        "Every six or seven nodes buy another digit.",
        "Count the digits that ten more nodes gain, and carry on in a straight line. Then try it with the slider.",
        within=0.15,
    ),
    "1.1": Question(
        70,
        "The error falls by the same factor for each new node.",
        "Ten more nodes divide the error by about 7. How often must that happen? Then try the slider.",
        {68: "Very close: that error is just above 1e-6.", 69: "A good prediction. Now find the even degree."},
    ),
    "1.4": Question(
        "worse",
        "The proof is about exact samples, and ours are rounded.",
        mistakes={
            "better": "So it would be in exact arithmetic. But the samples are rounded, and Λ doubles with each node.",
            "same": "The error does not rest at rounding level. What does Λ do to the rounding of the samples?",
        },
    ),
    "2.1": Question(
        "inward",
        "A rule spends its nodes where the weight is.",
        mistakes={"outward": "The ends now count for less in the integral. Would a rule spend more nodes there?"},
    ),
    "2.4": Question(
        4,
        "Λ grows like n to the power α.",
        "Set α = 2, and divide Λ at n = 80 by Λ at n = 40.",
        {2: "That is the factor for α = 1.", 8: "That is the factor for α = 3."},
        within=0.15,
    ),
    "3.1": Question(
        0.5,
        "The integral stops at the top of the hump.",
        "Where does the hump of Lᵢ lie, and where does the integral of row i stop?",
        {1: "That is the whole hump, which the rows well below the diagonal take in.", 0: "That is well above it."},
        within=0.1,
    ),
    "3.4": Question(
        4,
        "Four times the nodes, a quarter of the error: the test gets harder as n grows.",
        "The test always includes Tₙ, which has nothing but a top coefficient. Read both errors off the page.",
        within=0.15,
    ),
    "4.1": Question(
        4,
        "The jump is in the third derivative, and integration gains one more power.",
        "Which derivative jumps? Call it m, and read the paragraph above again.",
        {3: "That is what the bound promises. The truth is one power better.", 2: "That is the rate for |x − 0.3|."},
    ),
    "4.3": Question(
        "worse",
        "Once the truncation error has gone, more nodes only raise the norm.",
        mistakes={
            "better": "At n = 20 the truncation error has already gone. What is left, and how does it depend on n?",
            "same": "The floor is ε‖P‖. At α = 8, does ‖P‖ stay the same as n grows?",
        },
    ),
    "5.1": Question(
        (10, 22, 34),
        "The failures have only moved.",
        "Two of the three conditions stay as they were. What does one more point do to the third?",
        {
            (4, 16, 28, 40): "Those fail without the extra point.",
            (): "One more point makes an odd count even, but it also makes an even count odd.",
        },
    ),
    "5.3": Question(
        13 / 9,
        "A finite matrix, and a wrong one.",
        "At the hit the five values add up to 2. What is the weight of that point on an interval of length 1?",
        {1: "That is what the sum should be.", 17 / 9: "The row's interval has the half-length ½. Scale the weight."},
        within=0.005,
    ),
    "6.1": Question(
        0.5,
        "You have rediscovered Gauss's rule.",
        "At x = 1, η = 0 says that ω is orthogonal to the constants. For which weight function?",
        {0: "Chebyshev's ω is the smallest, but here its integral counts, and not its size."},
        within=0.01,
    ),
    "6.4": Question(
        "same",
        "The rate belongs to the function, and no α changes it.",
        mistakes={
            "faster": "A zero of η removes one term of the error. What of all the others?",
            "slower": "That is so against the number of samples. Against the degree, compare the slopes.",
        },
    ),
    "7.1": Question(
        4054,
        "It is bounded in n, but not in c.",
        "The eigenvalues run from 1 to 1 + c/ω², where ω is the frequency of the slowest wave.",
        {1014: "That is for [0, 1]. On [−1, 1] the slowest wave has π/2.", 42: "That is for c = 100."},
        within=0.05,
    ),
    "8.2": Question(
        4,
        "Then w obeys the plain wave equation, and the pulse keeps its shape.",
        "After the substitution, choose b₂ so that the term in w vanishes.",
        {16: "The exponent is −b₁t/2, and that ½ is squared too.", 0: "That is the cable with the tail."},
    ),
    "8.3": Question(
        2,
        "Waves do not smooth a kink, and interpolating one converges like 1/n.",
        "The kink lives on. At what rate does the interpolant of a kink converge?",
        {4: "That is the rate for the integral of a kink. Here u itself has one."},
        within=0.15,
    ),
    "9.1": Question(
        24,
        "The count grows only like the logarithm of 1/ε.",
        "Each new piece halves the width. How many halvings make a factor of 10,000?",
        {13: "That is how many more are needed. Add those that were there."},
        within=0.1,
    ),
    "9.3": Question(
        3.514,
        "There the two solutions merge. Lesson 13 finds this point to twelve digits.",
        "Raise c until the solver finds nothing, and then close in from both sides.",
        within=0.005,
    ),
    "10.1": Question(
        20,
        "The matrix is exact up to degree n.",
        "Up to which degree is the matrix of degree n exact?",
        {10: "Gauss's doubled degree holds only for the whole interval.", 21: "Degree n already means n + 1 nodes."},
    ),
    "10.2": Question(
        "condition",
        "They belong to the matrix. The best error belongs to the order of the additions.",
        mistakes=dict.fromkeys(["error", "both"], "Compare 5e-15 with the spacing of floating-point numbers near e."),
    ),
    "10.3": Question(
        "hadamard",
        "Improving one part of a method helps only if that part was the weakest.",
        mistakes={"optimal": "The source is smooth in t, and its integrals are already good. Switch each in turn."},
    ),
    "11.1": Question(
        16,
        "The nodes at the ends are 1/n² apart, and diffusion needs the square of that.",
        "By lesson 7, each derivative can magnify by n². How many derivatives are in A?",
        {4: "That holds on an even grid, or for a wave equation. These nodes crowd at the ends."},
        within=0.2,
    ),
    "11.4": Question(
        0.3183,
        "The steepest slope is −π, so the wave breaks at t = 1/π.",
        "Two points that are δ apart approach each other at the speed δ|u₀′|. When do they meet?",
        {0.5: "That is when the crest would reach the middle. Points nearer to the middle get there sooner."},
        within=0.01,
    ),
    "12.2": Question(
        16,
        "The nearest node is 1/n² from the corner, and the singular term is of size r².",
        "How far from the corner is the first node, and how large is r² log r there?",
        {4: "That would be so on an even grid. These nodes crowd toward the corner."},
        within=0.2,
    ),
    "12.4": Question(
        "one",
        "One mode of the pair has its nodal line through the weight, and hardly feels it.",
        mistakes={
            "both": "Any mixture of the two modes is a mode. Can a mixture stand still at the weight?",
            "neither": "A weight slows every mode that moves it.",
        },
    ),
    "13.1": Question(
        0.5,
        "Near the fold the branch is a parabola on its side.",
        "At the fold c has a maximum along the branch. What does a smooth function look like near its maximum?",
        {2: "That is how c depends on the peak. Solve for the peak.", 1: "Then the slope would be finite there."},
    ),
    "14.2": Question(
        "later",
        "Drag helps the brakes and hinders the motor.",
        mistakes={
            "halfway": "That is right without drag. Which does drag help, the motor or the brakes?",
            "earlier": "Drag helps the brakes. Do they then need more time, or less?",
        },
    ),
    "15.1": Question(
        1.1284,
        "It is 2/√π, and the function is 2√(t/π).",
        "Integrate (1 − s) to the power −½ from 0 to 1, and divide by Γ(½) = √π.",
        {2: "Divide by Γ(½), which is √π.", 1: "That is the whole integral, for q = 1."},
        within=0.005,
    ),
}
